"""Cuts a command down to what the vehicle may do at its present speed."""

import math

from tierod.files.models import plain
from tierod.records.commands import DriveCommand, MotionCommand
from tierod.signals.filters import clamp, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

HOLDING_BACK_S = 0.08
RECOVERY_PER_S = 0.8
LEAST_THROTTLE = 0.1


class Envelope:
    def __init__(self, vehicle: Vehicle) -> None:
        self._limits, self._steering = plain(vehicle.limits), plain(vehicle.steering)
        self._wheelbase_m = vehicle.chassis.wheelbase_m
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self.speed_mps = 0.0
        self.throttle_share = 1.0

    def on_traction(self, wheelspin: bool, dt_s: float) -> None:
        if wheelspin:
            self.throttle_share = max(LEAST_THROTTLE, self.throttle_share * math.exp(-dt_s / HOLDING_BACK_S))
        else:
            self.throttle_share = min(1.0, self.throttle_share + RECOVERY_PER_S * dt_s)

    def limit(self, command: DriveCommand) -> MotionCommand:
        """Nothing in the result is enabled yet."""
        limits, speed_mps = self._limits, self.speed_mps
        top_mps, sharpest, lock_rad = limits.max_speed_mps, math.inf, self._steering.max_angle_rad
        if lateral_mps2 := limits.max_lateral_acceleration_mps2:
            sharpest = lateral_mps2 / max(speed_mps**2, 1e-6)
            # Cutting the steering alone would leave the car off its arc for good, so it also slows until it may turn.
            asked = command.curvature_per_m
            if asked is None:
                asked = self._cornering.curvature(clamp(command.steering_rad, -lock_rad, lock_rad), speed_mps)
            asked = min(abs(asked), self._cornering.curvature(lock_rad, 0.0))
            top_mps = min(top_mps, math.sqrt(lateral_mps2 / max(asked, 1e-9)))
            lock_rad = min(lock_rad, self._cornering.steering_angle(sharpest, speed_mps))
        rate_radps = self._steering.max_rate_radps
        if limits.max_lateral_jerk_mps3:
            rate_radps = min(rate_radps, limits.max_lateral_jerk_mps3 * self._wheelbase_m / max(speed_mps**2, 1e-6))
        result, jerk_mps3 = MotionCommand(), limits.max_jerk_mps3
        result.speed_mps = clamp(command.speed_mps, -smaller(top_mps, limits.max_reverse_speed_mps), top_mps)
        result.acceleration_mps2 = _within(command.acceleration_mps2, limits.max_acceleration_mps2)
        result.deceleration_mps2 = _within(command.acceleration_mps2, limits.max_deceleration_mps2)
        result.jerk_mps3 = _within(command.jerk_mps3, jerk_mps3) if jerk_mps3 else abs(command.jerk_mps3)
        result.steering_rad = clamp(command.steering_rad, -lock_rad, lock_rad)
        result.steering_rate_radps = _within(command.steering_rate_radps, rate_radps)
        result.curvature_per_m = clamp(command.curvature_per_m or 0.0, -sharpest, sharpest)
        result.curvature_rate_per_ms = abs(command.curvature_rate_per_ms)
        result.by_curvature = command.curvature_per_m is not None
        result.throttle_share = self.throttle_share
        return result


def _within(asked: float, limit: float) -> float:
    return min(abs(asked), limit) if asked else limit
