"""Tyre force models."""

import math


def brush_force(slip: float, stiffness_n_per_rad: float, grip_n: float) -> float:
    """The brush model's force for `slip`, the tangent of the slip angle. It saturates at `grip_n`."""
    if stiffness_n_per_rad * abs(slip) >= 3.0 * grip_n:
        return math.copysign(grip_n, slip)
    sliding = stiffness_n_per_rad * abs(slip) / (3.0 * grip_n)
    return stiffness_n_per_rad * slip * (1.0 - sliding + sliding * sliding / 3.0)
