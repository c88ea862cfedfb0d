"""Turns raw IMU samples into the car's axes, without the gyroscope's bias."""

from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import WheelSpeed
from tierod.records.status import Condition
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle
from tierod.vehicle.mounting import Rotation, Vector

SETTLING_S = 0.3
BIAS_MEMORY_SAMPLES = 1000
# More than any gyroscope's bias: the car is being pushed, lifted or towed.
LARGEST_BIAS_RADPS = 0.05


class ImuCorrector:
    def __init__(self, vehicle: Vehicle) -> None:
        self._mounting = Rotation(vehicle.imu.rotation_rad)
        self._input = Input("the IMU", vehicle.safety.input_timeout_s)
        self._wheel = Input("wheel/speed", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._standing = False
        self._standing_s = 0.0
        self._bias_samples = 0
        self._bias_radps: Vector = (0.0, 0.0, 0.0)

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        self._wheel.feed(now)
        self._standing = wheel.speed_mps == 0

    def on_sample(self, sample: ImuSample, now: float) -> ImuSample | None:
        if not self._input.accept(all_finite(sample.stamp_s, *sample.acceleration_mps2, *sample.rate_radps), now):
            return None
        dt_s = self._clock.step(sample.stamp_s, SENSOR_PERIOD_S)
        x, y, z = self._mounting.to_car(sample.rate_radps)
        self._standing_s = self._standing_s + dt_s if self._standing and self._wheel.fresh(now) else 0.0
        bx, by, bz = self._bias_radps
        if self._standing_s > SETTLING_S and max(abs(x), abs(y), abs(z)) < LARGEST_BIAS_RADPS:
            self._bias_samples = min(self._bias_samples + 1, BIAS_MEMORY_SAMPLES)
            # The extra samples stand for a prior of zero bias, so that a short stop does no harm.
            weight = 1 / (self._bias_samples + 5)
            self._bias_radps = (bx + weight * (x - bx), by + weight * (y - by), bz + weight * (z - bz))
        return ImuSample(sample.stamp_s, self._mounting.to_car(sample.acceleration_mps2), (x - bx, y - by, z - bz))

    def condition(self, now: float) -> Condition:
        return first_complaint(now, self._input, self._wheel)

    def reset(self) -> None:
        self._input.reset()
