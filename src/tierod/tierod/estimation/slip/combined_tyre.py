"""A saturating tyre that shares its grip between cornering and traction, with the slopes that a Kalman filter needs."""

import math
from typing import NamedTuple

# Slip is taken against at least this speed, so that a standing tyre is a stiff damper.
CREEP_MPS = 0.3


class TyreForce(NamedTuple):
    """Forces are per unit of load, and slopes are per m/s of the hub's velocity."""

    along: float
    across: float
    along_by_along: float
    across_by_along: float
    across_by_across: float
    saturation: float
    """From 0 to 1. It is also the share of the force that changes with the friction."""


def tyre_force(
    along_mps: float,
    across_mps: float,
    spin_mps: float,
    stiffness: float,
    friction: float,
    spin_share: float,
    sharpness: float,
) -> TyreForce:
    """`spin_mps` is the speed of the tread."""
    rolling_mps = math.sqrt(along_mps * along_mps + CREEP_MPS * CREEP_MPS)
    across, along = across_mps / rolling_mps, spin_share * (spin_mps - along_mps) / rolling_mps
    slip2 = across * across + along * along + 1e-18
    demand = (stiffness * math.sqrt(slip2) / friction) ** sharpness
    secant = stiffness * (1.0 + demand) ** (-1 / sharpness)
    saturation = demand / (1.0 + demand)
    per_mps = secant / rolling_mps
    return TyreForce(
        secant * along,
        -secant * across,
        # More than the true slope, which vanishes in a spin and would leave the filter blind there.
        -per_mps * spin_share * (1.0 - 0.7 * saturation),
        per_mps * across * ((1.0 - saturation) * along_mps / rolling_mps - saturation * spin_share * along / slip2),
        -per_mps * (1.0 - saturation * across * across / slip2),
        saturation,
    )
