"""Steady cornering of the linear bicycle model, as the controllers believe it."""

import math

from tierod.vehicle.sections.chassis import Chassis, Tyres

GRAVITY_MPS2 = 9.81


def ackermann_angles(angle_rad: float, wheelbase_m: float, track_m: float) -> tuple[float, float]:
    """The left and the right wheel's, for both to roll round the same centre: Jensen's (A.11) and (A.12)."""
    tangent = math.tan(angle_rad)
    inward_m = track_m / 2 * tangent
    return math.atan2(wheelbase_m * tangent, wheelbase_m - inward_m), math.atan2(
        wheelbase_m * tangent, wheelbase_m + inward_m
    )


class SteadyCornering:
    def __init__(self, chassis: Chassis, tyres: Tyres) -> None:
        self._wheelbase_m = chassis.wheelbase_m
        mass_per_m = chassis.mass_kg / chassis.wheelbase_m
        front_slip_s2_per_m = mass_per_m * chassis.cg_to_rear_m / tyres.front_stiffness_n_per_rad
        self._rear_slip_s2_per_m = mass_per_m * chassis.cg_to_front_m / tyres.rear_stiffness_n_per_rad
        from_stiffness = (front_slip_s2_per_m - self._rear_slip_s2_per_m) / chassis.wheelbase_m
        self.understeer_s2_per_m2 = from_stiffness if tyres.understeer_s2_per_m2 is None else tyres.understeer_s2_per_m2

    def steering_angle(self, curvature_per_m: float, speed_mps: float) -> float:
        return math.atan(curvature_per_m * self._effective_wheelbase(speed_mps))

    def curvature(self, steering_rad: float, speed_mps: float) -> float:
        return math.tan(steering_rad) / self._effective_wheelbase(speed_mps)

    def rear_slip(self, curvature_per_m: float, speed_mps: float) -> float:
        """The angle from the car's heading to its rear axle's line of travel, which points out of the bend."""
        return -self._rear_slip_s2_per_m * speed_mps * abs(speed_mps) * curvature_per_m

    def _effective_wheelbase(self, speed_mps: float) -> float:
        # The floor keeps an oversteering car's sign right past its critical speed.
        factor = 1.0 + self.understeer_s2_per_m2 * speed_mps * abs(speed_mps)
        return self._wheelbase_m * (factor if factor > 0.2 else 0.2)
