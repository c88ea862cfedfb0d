"""The hardware bridge: the only node that touches the car."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from sensor_msgs.msg import BatteryState

from tierod.hardware.bridge import Bridge
from tierod.hardware.connection import Connection
from tierod.hardware.driver import Hardware, find_driver
from tierod.hardware.sim_socket import SimulatedHardware, simulation_file
from tierod.nodes.core.parameters import declare_option
from tierod.nodes.core.part_node import PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import set_header
from tierod.nodes.messages.twins import as_stamped
from tierod.records.hardware import SENSOR_PERIOD_S, SIMULATORS, Actuation, HardwareStatus
from tierod.records.status import STATUS_PERIOD_S
from tierod.signals.timing import Watchdog
from tierod.wiring.part import Handler, Job
from tierod.wiring.spec import Take
from tierod.wiring.topics import ACTUATION, HARDWARE_STATUS, READINGS, SENSORS, Topic

BATTERY_PERIOD_S = 1.0
MOST_WAITING_READINGS = 30
UNMEASURED = dict.fromkeys(("temperature", "current", "charge", "capacity", "design_capacity", "percentage"), math.nan)


class BridgeNode(PartNode):
    """A thread of its own reads the car and runs the watchdog, so neither depends on the executor."""

    def __init__(self) -> None:
        super().__init__("bridge")
        self._link = self.shared.links.get(self.get_namespace()) if self.hardware in SIMULATORS else None
        self._car = Connection(self._opener())
        self._bridge: Bridge = self.make_part()
        self._lock = threading.RLock()
        self._written: Actuation | None = None
        self._senders: dict[Topic, Handler] = {}
        self._channels = [self.shared.channels[self.resolve_topic_name(topic.name)] for topic in READINGS]
        self._waiting: deque[tuple[object, ...]] = deque(maxlen=MOST_WAITING_READINGS)
        self._wake = self.create_guard_condition(self._pass_on_waiting)
        self._battery, self._battery_sent = self.advertise(BatteryState, "battery"), Watchdog(BATTERY_PERIOD_S)
        self._failure: Exception | None = None
        self._logged_problem = ""
        self.connect()
        self.every(STATUS_PERIOD_S, self._log_problem)
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read_until_closed, daemon=True)

    def sender(self, topic: Topic) -> Handler:
        return self._write_change if topic is ACTUATION else self._senders.setdefault(topic, super().sender(topic))

    def receive(self, take: Take, handler: Handler) -> None:
        if take.topic is not SENSORS:
            super().receive(take, self._locked(handler))

    def schedule(self, name: str, job: Job, rank: int, every_s: float = 0.0) -> Handler:
        return super().schedule(name, self._locked(job), rank, every_s)

    def destroy_node(self) -> None:
        self._closing.set()
        if self._reader.is_alive():
            self._reader.join(timeout=1.0)
        if actuation := self._bridge.last_actuation():
            self._car.write(actuation)
        self._car.close()
        super().destroy_node()

    def _opener(self) -> Callable[[], Hardware]:
        port = declare_option(self, "port")
        if self.hardware in SIMULATORS:
            simulator: Hardware = self._link or SimulatedHardware(self.get_namespace())
            return lambda: simulator
        driver = find_driver(self.hardware)
        if self.sim_clock:
            port = str(simulation_file(self.get_namespace(), "port"))
        else:
            driver = driver.for_real_car(self.vehicle)
        driver.check_vehicle(self.vehicle)
        clock = self.sim_clock.stamp_s if self.sim_clock else time.time
        return lambda: driver(self.vehicle, port or driver.settings(self.vehicle).port, clock)

    def _locked(self, function: Callable[..., object]) -> Callable[..., object]:
        def locked(*arguments: Any) -> object:
            with self._lock:
                return function(*arguments)

        return locked

    def _log_problem(self) -> None:
        if self._failure:
            raise self._failure
        # Only now are all the nodes of this process connected.
        if self._link:
            self._link.on_reading = self._read
        elif self._reader.ident is None:
            self._reader.start()
        problem = self._car.problem
        starting = self.emulated and not self._bridge.device.fault  # the emulator's port is not there yet
        if problem != self._logged_problem and not (problem and starting):
            self._logged_problem = problem
            if problem:
                self.get_logger().error(problem)
            else:
                self.get_logger().info("The hardware is connected.")

    def _write_change(self, actuation: Actuation, now: float) -> None:
        if actuation != self._written:
            self._written = actuation
            self._car.write(actuation)

    def _read_until_closed(self) -> None:
        try:
            while not self._closing.is_set():
                self._read()
        except Exception as error:  # the main thread raises it, and leaves the car safe on its way out
            self._failure = error

    def _read(self) -> None:
        problem_before = self._car.problem
        sensors, problem = self._car.read(SENSOR_PERIOD_S), self._car.problem
        if sensors and sensors.status and self.emulated:
            sensors.status.simulated = True
        with self._lock:
            now = self.now()
            if problem != problem_before:
                self._bridge.device.on_problem(problem)
            readings = self._bridge.on_sensors(sensors, now) if sensors else ()
            if actuation := self._bridge.actuation(now):  # also an unchanged one, for the device's own timeout
                self._written = actuation
                self._car.write(actuation)
        if readings and any(channel.listeners for channel in self._channels):
            self._waiting.append(readings)  # the nodes of this process may be called only from its main thread
            (self._pass_on_waiting if self._link else self._wake.trigger)()
        elif readings:
            self._pass_on(readings, now)

    def _pass_on_waiting(self) -> None:
        for _ in range(len(self._waiting)):
            self._pass_on(self._waiting.popleft(), self.now())
            self.settle()
        if self.sim_clock:
            self.sim_clock.note_arrival()

    def _pass_on(self, readings: tuple[Any, ...], now: float) -> None:
        for topic, reading in zip(READINGS, readings, strict=True):
            if reading is not None:
                reading.stamp_s = as_stamped(reading.stamp_s)  # so that a direct call gives what a recording holds
                self._senders[topic](reading, now)
                if topic is HARDWARE_STATUS and reading.battery_v and not self._battery_sent.fresh(now):
                    self._publish_battery(reading, now)

    def _publish_battery(self, status: HardwareStatus, now: float) -> None:
        self._battery_sent.feed(now)
        message = BatteryState(voltage=float(status.battery_v), present=True, **UNMEASURED)
        self._battery.publish(set_header(message, status.stamp_s, ""))


def main() -> None:
    run_node(BridgeNode, urgent=True)


if __name__ == "__main__":
    main()
