"""Smoothing of an IMU's six signals, after Dusil 4.5.1."""

import math

from tierod.files.models import plain
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.vehicle.models.mounting import Vector
from tierod.vehicle.sections.sensors import Imu

# Q over R in (4.6), for a step of 0.02 s. The axes that the thesis leaves out follow their neighbours.
ACCELERATION_WANDER, RATE_WANDER = (1.0, 1.5, 1.0), (0.75, 0.75, 0.75)


def follow(value: Vector, sample: Vector, share: float) -> Vector:
    x, y, z = value
    return x + share * (sample[0] - x), y + share * (sample[1] - y), z + share * (sample[2] - z)


def lag_share(dt_s: float, time_constant_s: float) -> float:
    return 1.0 - math.exp(-dt_s / time_constant_s)


class Smoother:
    def __init__(self, imu: Imu, wander: Vector) -> None:
        self._imu, self._wander = plain(imu), wander
        self._value: Vector | None = None
        self._variances = [1.0] * 3

    def smooth(self, sample: Vector, dt_s: float) -> Vector:
        if self._value is None or self._imu.filter in ("none", "madgwick"):
            self._value = sample
        elif self._imu.filter == "moving_average":
            self._value = follow(self._value, sample, lag_share(dt_s, self._imu.time_constant_s))
        else:
            priors = [p + q * dt_s / SENSOR_PERIOD_S for p, q in zip(self._variances, self._wander, strict=True)]
            # (4.10) leaves R out of S, which makes the gain 1. With R = 1, the gain is also the new variance.
            self._variances = gains = [prior / (prior + 1) for prior in priors]
            x, y, z = (old + gain * (new - old) for old, new, gain in zip(self._value, sample, gains, strict=True))
            self._value = (x, y, z)
        return self._value
