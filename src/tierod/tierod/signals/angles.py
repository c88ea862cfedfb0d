"""Arithmetic on angles."""

import math


def wrap_angle(angle_rad: float) -> float:
    """The same direction, between -pi and pi."""
    return (angle_rad + math.pi) % math.tau - math.pi
