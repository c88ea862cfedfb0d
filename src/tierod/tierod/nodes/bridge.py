"""The hardware bridge: the only node that touches the car."""

import threading
from collections.abc import Callable
from typing import TypeVar

from sensor_msgs.msg import Imu

from tierod.errors import InputError
from tierod.hardware.bridge import Bridge
from tierod.hardware.interface import Hardware
from tierod.hardware.sim_socket import SimulatedHardware
from tierod.nodes.support.base import NEWEST, SupervisedNode
from tierod.nodes.support.records import Twin
from tierod.nodes.support.running import run_node
from tierod.nodes.support.standard import blank_imu, fill_imu
from tierod.records.hardware import (
    SENSOR_PERIOD_S,
    Actuation,
    BrakeFeedback,
    BrakeOutput,
    HardwareStatus,
    Sensors,
    Signals,
    SteeringFeedback,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)
from tierod.records.status import VehicleStatus

R = TypeVar("R")
SIGNALS = Twin(Signals)


class BridgeNode(SupervisedNode):
    """A thread of its own reads the car and runs the watchdog, so neither depends on the executor."""

    def __init__(self) -> None:
        super().__init__("bridge")
        if not self.simulated:
            raise InputError(f"parameter hardware is {self.hardware!r}, but the bridge knows only sim and gazebo.")
        self._car: Hardware = SimulatedHardware(self.get_namespace())
        self._bridge = Bridge(self.vehicle)
        self._lock = threading.Lock()
        self._written: Actuation | None = None
        self._send_steering = self.sender(SteeringFeedback, "hardware/steering")
        self._send_brake = self.sender(BrakeFeedback, "hardware/brake")
        self._send_wheel = self.sender(WheelFeedback, "hardware/wheel")
        self._send_status = self.sender(HardwareStatus, "hardware/status")
        self._imu_message = blank_imu(self.frame("imu_link"))
        self._imu = self.advertise(Imu, "imu/data_raw")
        self.listen(SteeringOutput, "hardware/steering_output", self._acting_on(self._bridge.on_steering), NEWEST)
        self.listen(BrakeOutput, "hardware/brake_output", self._acting_on(self._bridge.on_brake), NEWEST)
        self.listen(ThrottleOutput, "hardware/throttle_output", self._acting_on(self._bridge.on_throttle), NEWEST)
        self.subscribe_surely(SIGNALS.message_type, "signals", self._on_signals)
        self.supervise(self._bridge)
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read_until_closed, daemon=True)
        self._reader.start()

    def on_status(self, status: VehicleStatus, now: float) -> None:
        with self._lock:
            super().on_status(status, now)
        self._acting_on(self._bridge.on_status)(status, now)

    def destroy_node(self) -> None:
        self._closing.set()
        self._reader.join(timeout=1.0)
        if actuation := self._bridge.last_actuation():
            self._car.write(actuation)
        self._car.close()
        super().destroy_node()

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
        while not self._closing.is_set():
            sensors = self._car.read(SENSOR_PERIOD_S)
            with self._lock:
                now = self.now()
                if sensors:
                    self._bridge.on_sensors(sensors, now)
                self._write(now, only_news=False)
            if sensors:
                self._publish(sensors)

    def _publish(self, sensors: Sensors) -> None:
        self._send_steering(sensors.steering)
        if sensors.imu:
            self._imu.publish(fill_imu(self._imu_message, sensors.imu))
        self._send_wheel(sensors.wheel)
        self._send_brake(sensors.brake)
        self._send_status(sensors.status)


def main() -> None:
    run_node(BridgeNode)


if __name__ == "__main__":
    main()
