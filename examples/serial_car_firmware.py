"""What the microcontroller behind serial_car.py must do, as an emulator."""

from examples.serial_car import decode, encode

from tierod.records.hardware import FORWARD, REVERSE, Actuation, BrakeOutput, Sensors, SteeringOutput, ThrottleOutput
from tierod.vehicle.description import Vehicle

TIMEOUT_S = 0.25
BATTERY_V = 12.0


class Firmware:
    def __init__(self, vehicle: Vehicle) -> None:
        self._failsafe = BrakeOutput(vehicle.brake.failsafe_position)
        self._unread, self._heard_s, self._outputs = b"", 0.0, Actuation()

    def exchange(self, received: bytes, sensors: Sensors, now: float) -> tuple[bytes, Actuation]:
        *lines, self._unread = (self._unread + received).split(b"\n")
        for active, servo, motor, brake in (numbers for numbers in map(decode, lines) if len(numbers) == 4):
            gear = self._outputs.throttle.gear if motor == 0 else FORWARD if motor > 0 else REVERSE
            steering, drive = SteeringOutput(servo >= 0, servo), ThrottleOutput(abs(motor), gear)
            self._heard_s, self._outputs = now, Actuation(bool(active), steering, BrakeOutput(brake), drive)
        if self._outputs.active and now - self._heard_s > TIMEOUT_S:
            self._outputs = Actuation(True, self._outputs.steering, self._failsafe)
        return encode(sensors.wheel.speeds_mps[0], BATTERY_V) if sensors.wheel else b"", self._outputs
