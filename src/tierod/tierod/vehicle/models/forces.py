"""The forces on a car: from its tyres, its engine, the road and the air."""

import math

from tierod.signals.lookup import interpolate
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.sections.chassis import Resistance
from tierod.vehicle.sections.longitudinal import Engine


def brush_force(slip: float, stiffness_n_per_rad: float, grip_n: float) -> float:
    """The brush model's force for `slip`, the tangent of the slip angle. It saturates at `grip_n`."""
    if stiffness_n_per_rad * abs(slip) >= 3.0 * grip_n:
        return math.copysign(grip_n, slip)
    sliding = stiffness_n_per_rad * abs(slip) / (3.0 * grip_n)
    return stiffness_n_per_rad * slip * (1.0 - sliding + sliding * sliding / 3.0)


def wheel_torque(engine: Engine, wheel_speed_radps: float) -> float:
    curve = engine.curve
    if curve is None:
        return engine.torque_nm or 0.0
    speed = abs(wheel_speed_radps)
    ratio = next((ratio for ratio in curve.gear_ratios if ratio * speed < curve.shift_up_radps), curve.gear_ratios[-1])
    if ratio * speed > curve.engine_speeds_radps[-1]:
        return 0.0
    return ratio * interpolate(ratio * speed, curve.engine_speeds_radps, curve.torques_nm)


def drag_force(resistance: Resistance, forward_mps: float, left_mps: float) -> tuple[float, float]:
    """Forward and left, in the car's frame."""
    attack_rad = abs(math.atan2(left_mps, forward_mps))
    area_m2 = interpolate(attack_rad, resistance.drag_angles_rad, resistance.drag_areas_m2)
    per_mps = -0.5 * resistance.air_density_kg_per_m3 * area_m2 * math.hypot(forward_mps, left_mps)
    return per_mps * forward_mps, per_mps * left_mps


def rolling_force(resistance: Resistance, mass_kg: float, radial_acceleration_mps2: float) -> float:
    """A magnitude: it acts against whichever way the car rolls."""
    slip = resistance.rolling_slip_s2_per_m * abs(radial_acceleration_mps2)
    coefficient = 0.0
    for term in reversed(resistance.rolling_coefficients):
        coefficient = coefficient * slip + term
    return coefficient * mass_kg * GRAVITY_MPS2
