"""The messages of docs/gazebo-protocol.md. src/tierod_gazebo/src/protocol.hh is the other side."""

from collections.abc import Sequence
from itertools import chain
from struct import Struct
from typing import NamedTuple

from tierod.vehicle.models.mounting import Vector

MAGIC = b"TRGZ"
VERSION = 2
GREETING = Struct("<4sI")
COMMAND = Struct("<Q20d")
STATE = Struct("<37d")
READING_SIZE = Struct("<I")


class WheelCommand(NamedTuple):
    """What one wheel is told in a step."""

    drive_nm: float
    friction_nm: float
    along_mps_per_n: float
    across_mps_per_n: float


class WheelState(NamedTuple):
    """One wheel after a step."""

    angle_rad: float = 0.0
    rate_radps: float = 0.0
    along_mps: float = 0.0
    across_mps: float = 0.0
    height_m: float = 0.0


class State(NamedTuple):
    """The whole car after a step."""

    pose: Vector
    velocity: Vector
    """Forward, left and yaw rate."""
    steering_rad: tuple[float, float]
    felt_mps2: Vector
    rate_radps: Vector
    wheels: list[WheelState]
    attitude: Vector
    """Height, roll and pitch."""


def pack_command(
    sensors: int, steering_rad: tuple[float, float], drag_n: tuple[float, float], wheels: Sequence[WheelCommand]
) -> bytes:
    return COMMAND.pack(sensors, *steering_rad, *drag_n, *chain.from_iterable(wheels))


def unpack_state(data: bytes) -> State:
    values = STATE.unpack(data)
    wheels = [WheelState(*values[first : first + 5]) for first in range(14, 34, 5)]
    return State(values[0:3], values[3:6], values[6:8], values[8:11], values[11:14], wheels, values[34:37])
