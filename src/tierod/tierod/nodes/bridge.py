"""The hardware bridge: the only node that touches the car."""

import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from sensor_msgs.msg import BatteryState, Imu

from tierod.errors import InputError
from tierod.hardware.bridge import Bridge
from tierod.hardware.connection import Connection
from tierod.hardware.devices import DEVICES, device_opener
from tierod.hardware.interface import Hardware
from tierod.hardware.sim_socket import SimulatedHardware, simulation_file
from tierod.nodes.core.node import NEWEST, SupervisedNode
from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import blank_imu, fill_imu, set_header
from tierod.nodes.messages.twins import Twin
from tierod.records.hardware import (
    SENSOR_PERIOD_S,
    SIMULATORS,
    Actuation,
    BrakeFeedback,
    BrakeOutput,
    HardwareStatus,
    MotorFeedback,
    Pwm,
    Sensors,
    Signals,
    SteeringFeedback,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)
from tierod.records.reports import MotionVerdict
from tierod.records.status import VehicleStatus
from tierod.signals.timing import Watchdog

R = TypeVar("R")
SIGNALS = Twin(Signals)
BATTERY_PERIOD_S = 1.0


class BridgeNode(SupervisedNode):
    """A thread of its own reads the car and runs the watchdog, so neither depends on the executor."""

    def __init__(self) -> None:
        super().__init__("bridge")
        self._car = Connection(self._opener())
        self._bridge = Bridge(self.vehicle)
        self._lock = threading.Lock()
        self._written: Actuation | None = None
        self._send_steering = self.sender(SteeringFeedback, "hardware/steering")
        self._send_brake = self.sender(BrakeFeedback, "hardware/brake")
        self._send_wheel = self.sender(WheelFeedback, "hardware/wheel")
        self._send_status = self.sender(HardwareStatus, "hardware/status")
        self._send_motor = self.sender(MotorFeedback, "hardware/motor")
        self._imu_message = blank_imu(self.frame("imu_link"))
        self._imu = self.advertise(Imu, "imu/data_raw")
        self.listen(SteeringOutput, "hardware/steering_output", self._acting_on(self._bridge.on_steering), NEWEST)
        self.listen(BrakeOutput, "hardware/brake_output", self._acting_on(self._bridge.on_brake), NEWEST)
        self.listen(ThrottleOutput, "hardware/throttle_output", self._acting_on(self._bridge.on_throttle), NEWEST)
        self.listen(MotionVerdict, "motion/verdict", self._acting_on(self._bridge.on_verdict))
        self.subscribe_surely(SIGNALS.message_type, "signals", self._on_signals)
        self.listen(Pwm, "pwm", self._acting_on(self._bridge.on_pwm), NEWEST)
        self._battery = self.advertise(BatteryState, "battery")
        self._battery_sent = Watchdog(BATTERY_PERIOD_S)
        self.supervise(self._bridge)
        self._failure: Exception | None = None
        self._logged_problem = ""
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read_until_closed, daemon=True)
        self._reader.start()

    def on_status(self, status: VehicleStatus, now: float) -> None:
        with self._lock:
            super().on_status(status, now)
        self._acting_on(self._bridge.on_status)(status, now)

    def report_health(self) -> None:
        if self._failure:
            raise self._failure
        problem = self._car.problem
        starting = self.emulated and not self._bridge.device.fault  # the emulator's port is not there yet
        if problem != self._logged_problem and not (problem and starting):
            self._logged_problem = problem
            if problem:
                self.get_logger().error(problem)
            else:
                self.get_logger().info("The hardware is connected.")
        super().report_health()

    def destroy_node(self) -> None:
        self._closing.set()
        self._reader.join(timeout=1.0)
        if actuation := self._bridge.last_actuation():
            self._car.write(actuation)
        self._car.close()
        super().destroy_node()

    def _opener(self) -> Callable[[], Hardware]:
        port = declare_setting(self, "port", "", "The device or CAN interface, if not the vehicle file's.")
        if self.hardware in SIMULATORS:
            simulator = SimulatedHardware(self.get_namespace())
            return lambda: simulator
        if self.hardware not in DEVICES:
            kinds = ", ".join([*SIMULATORS, *DEVICES])
            raise InputError(f"parameter hardware is {self.hardware!r}. Give one of: {kinds}.")
        if self.sim_clock:
            port = str(simulation_file(self.get_namespace(), "port"))
            self.vehicle.can_board.phidget = None  # the emulated board steers, and a real motor must not
        return device_opener(self.hardware, self.vehicle, port, self.sim_clock.stamp_s if self.sim_clock else time.time)

    def _on_signals(self, message: object) -> None:
        self._acting_on(self._bridge.on_signals)(SIGNALS.to_record(message), self.now())

    def _acting_on(self, handle: Callable[[R, float], None]) -> Callable[[R, float], None]:
        def act(record: R, now: float) -> None:
            with self._lock:
                handle(record, now)
                self._write(now, only_news=True)

        return act

    def _write(self, now: float, only_news: bool) -> None:
        actuation = self._bridge.actuation(now)
        if actuation and not (only_news and actuation == self._written):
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
            if sensors:
                self._bridge.on_sensors(sensors, now)
            self._write(now, only_news=False)
        if sensors:
            self._publish(sensors, now)

    def _publish(self, sensors: Sensors, now: float) -> None:
        self._send_steering(sensors.steering)
        if sensors.imu:
            self._imu.publish(fill_imu(self._imu_message, sensors.imu))
        self._send_wheel(sensors.wheel)
        self._send_brake(sensors.brake)
        self._send_status(sensors.status)
        self._send_motor(sensors.motor)
        if sensors.status and sensors.status.battery_v and not self._battery_sent.fresh(now):
            self._battery_sent.feed(now)
            self._battery.publish(_battery_message(sensors.status))


def _battery_message(status: HardwareStatus) -> BatteryState:
    unmeasured = dict.fromkeys(
        ("temperature", "current", "charge", "capacity", "design_capacity", "percentage"), math.nan
    )
    return set_header(BatteryState(voltage=float(status.battery_v), present=True, **unmeasured), status.stamp_s, "")


def main() -> None:
    run_node(BridgeNode, urgent=True)


if __name__ == "__main__":
    main()
