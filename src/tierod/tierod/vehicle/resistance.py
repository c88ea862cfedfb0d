"""Air drag and rolling resistance, Jensen's (2.7) to (2.10)."""

import math

from tierod.signals.lookup import interpolate
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.chassis import Resistance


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
