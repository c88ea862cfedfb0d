"""From curvature and its rate to a steering angle and its rate, after Currier 3.4."""

import math

from tierod.files.models import plain
from tierod.records.commands import MotionCommand
from tierod.signals.filters import approach, clamp, low_pass
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

LEAST_RATE_RADPS = 0.03
# The correction waits until the angle has been within this of its recent mean, so that lag is not taken for error.
STEADY_RAD = 0.02
STEADY_FILTER_S = 0.3


class CurvatureSteering:
    def __init__(self, vehicle: Vehicle) -> None:
        self._gains = plain(vehicle.curvature_control)
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._limit_rad = vehicle.steering.max_angle_rad
        self._modelled_rad = 0.0
        self._recent_rad = 0.0
        self._correction_rad = 0.0

    def angle(self, curvature_per_m: float, speed_mps: float) -> float:
        self._modelled_rad = clamp(
            self._cornering.steering_angle(curvature_per_m, speed_mps), -self._limit_rad, self._limit_rad
        )
        return self._modelled_rad + self._correction_rad

    def rate(self, command: MotionCommand, speed_mps: float) -> float:
        """The time derivative of the angle, which also changes with the speed."""
        angle, curvature, dt_s = self._cornering.steering_angle, command.curvature_per_m, 1e-3
        by_curvature = angle(curvature + command.curvature_rate_per_ms * dt_s, speed_mps) - angle(curvature, speed_mps)
        coming_mps = approach(speed_mps, command.speed_mps, command.acceleration_mps2 * dt_s)
        by_speed = angle(curvature, coming_mps) - angle(curvature, speed_mps)
        return max(LEAST_RATE_RADPS, (abs(by_curvature) + abs(by_speed)) / dt_s)

    def correct(self, yaw_rate_radps: float, speed_mps: float, steering_rad: float, dt_s: float) -> None:
        """Slowly trims the angle until the yaw rate is that of the curvature last asked for."""
        gains = self._gains
        self._recent_rad = low_pass(self._recent_rad, self._modelled_rad, dt_s, STEADY_FILTER_S)
        arrived = abs(steering_rad - self._modelled_rad - self._correction_rad) < STEADY_RAD
        if (
            abs(speed_mps) < gains.least_speed_mps
            or abs(self._modelled_rad - self._recent_rad) > STEADY_RAD
            or not arrived
        ):
            return
        error_rad = self._recent_rad - self._cornering.steering_angle(yaw_rate_radps / speed_mps, speed_mps)
        # Held in proportion, so that a sliding car does not wind the steering to its lock.
        largest_rad = gains.largest_correction_rad + 0.25 * abs(self._modelled_rad)
        self._correction_rad = clamp(
            self._correction_rad + gains.correction_per_s * error_rad * dt_s, -largest_rad, largest_rad
        )

    def forget(self, dt_s: float) -> None:
        self._correction_rad *= math.exp(-dt_s)
