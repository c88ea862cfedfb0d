"""Turns raw IMU samples into the car's axes, without their bias."""

from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import WheelSpeed
from tierod.records.status import Condition, Level
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.calibrations import ImuCalibration
from tierod.vehicle.description import Vehicle
from tierod.vehicle.mounting import Rotation, Vector

SETTLING_S = 0.3
BIAS_MEMORY_SAMPLES = 1000
# What the starting bias is worth in samples, so that a short stop does no harm.
UNCALIBRATED_SAMPLES, CALIBRATED_SAMPLES = 5, 100
# More than any gyroscope's bias: the car is being pushed, lifted or towed.
LARGEST_BIAS_RADPS = 0.05
FROZEN_S = 0.2
FROZEN = Condition(Level.FAULT, "imu_freeze", "the IMU is frozen: it repeats one reading")


class ImuCorrector:
    def __init__(self, vehicle: Vehicle, calibration: ImuCalibration | None = None) -> None:
        self._mounting = Rotation(vehicle.imu.rotation_rad)
        self._input = Input("the IMU", vehicle.safety.input_timeout_s)
        self._wheel = Input("wheel/speed", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._standing = False
        self._standing_s = 0.0
        self._unchanged_s = 0.0
        self._frozen = False
        self.latest = ImuSample(0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
        """In the car's axes, but with its bias."""
        self.use(calibration)

    def use(self, calibration: ImuCalibration | None) -> None:
        self.calibration = calibration
        self._bias_samples = CALIBRATED_SAMPLES if calibration else UNCALIBRATED_SAMPLES
        self._rate_bias: Vector = calibration.rate_bias_radps if calibration else (0.0, 0.0, 0.0)
        self._force_bias: Vector = calibration.acceleration_bias_mps2 if calibration else (0.0, 0.0, 0.0)

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        self._wheel.feed(now)
        self._standing = wheel.speed_mps == 0

    def on_sample(self, sample: ImuSample, now: float) -> ImuSample | None:
        if not self._input.accept(all_finite(sample.stamp_s, *sample.acceleration_mps2, *sample.rate_radps), now):
            return None
        dt_s = self._clock.step(sample.stamp_s, SENSOR_PERIOD_S)
        force, rate = self._mounting.to_car(sample.acceleration_mps2), self._mounting.to_car(sample.rate_radps)
        unchanged = force == self.latest.acceleration_mps2 and rate == self.latest.rate_radps
        self.latest = ImuSample(sample.stamp_s, force, rate)
        # A coarse sensor may well repeat itself at rest, but no moving car is that smooth.
        self._unchanged_s = self._unchanged_s + dt_s * (not self._standing) if unchanged else 0.0
        if self._unchanged_s >= FROZEN_S:
            self._frozen = True
            return None
        self._standing_s = self._standing_s + dt_s if self._standing and self._wheel.fresh(now) else 0.0
        if self._standing_s > SETTLING_S and not unchanged and max(map(abs, rate)) < LARGEST_BIAS_RADPS:
            self._bias_samples = min(self._bias_samples + 1, BIAS_MEMORY_SAMPLES)
            x, y, z = (
                bias + (new - bias) / self._bias_samples for bias, new in zip(self._rate_bias, rate, strict=True)
            )
            self._rate_bias = (x, y, z)
        return ImuSample(sample.stamp_s, _less(force, self._force_bias), _less(rate, self._rate_bias))

    def condition(self, now: float) -> Condition:
        return FROZEN if self._frozen else first_complaint(now, self._input, self._wheel)

    def reset(self) -> None:
        self._input.reset()
        self._frozen = False


def _less(vector: Vector, bias: Vector) -> Vector:
    return vector[0] - bias[0], vector[1] - bias[1], vector[2] - bias[2]
