"""The shape that all three observers share.

An observer is two plain functions over a flat list of floats, its memory. That keeps it quick in a node, and lets a fit
compile the very same code.
"""

from collections import namedtuple
from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel

from tierod.vehicle.description import Description

Memory = list[float]


class Motion(NamedTuple):
    """What an observer is given. A reference has no place here."""

    ax_mps2: float
    ay_mps2: float
    yaw_rate_radps: float
    speed_mps: float
    steering_rad: float


class Velocity(NamedTuple):
    """At the centre of gravity."""

    sideslip_rad: float
    forward_mps: float
    left_mps: float
    left_variance: float
    friction: float


class Geometry(NamedTuple):
    """From the centre of gravity."""

    front_m: float
    rear_m: float
    inertia_per_kg: float
    imu_ahead_m: float
    imu_left_m: float


class Kernel(NamedTuple):
    settings: Callable[[Description], Any]
    memory_size: int
    start: Callable[[Any, Geometry, Memory, Motion, bool], None]
    """Its last argument is false after a gap, when what was learnt of the car and the road still holds."""
    step: Callable[[Any, Geometry, Memory, Motion, float], Velocity]
    helpers: tuple[Callable[..., Any], ...]
    """All that those two call."""


def geometry_of(vehicle: Description) -> Geometry:
    chassis = vehicle.chassis
    ahead_m, left_m, _ = vehicle.imu_position_m
    inertia_per_kg = chassis.inertia_kgm2 / chassis.mass_kg
    return Geometry(chassis.cg_to_front_m, chassis.cg_to_rear_m, inertia_per_kg, ahead_m - chassis.cg_to_rear_m, left_m)


def tuple_for(section: type[BaseModel]) -> Any:
    """A named tuple with the section's keys, which compiled code can read."""
    return namedtuple(section.__name__, section.model_fields)


def follow(value: float, sample: float, dt_s: float, lag_s: float) -> float:
    return value + (sample - value) * dt_s / (dt_s + lag_s)
