"""A flat world of upright boxes. Both simulators are built from it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from tierod.signals.path import Point
from tierod.sim.tracks import Track


class Box(NamedTuple):
    """It stands on the ground, centred on x and y, with its length along its yaw."""

    x_m: float
    y_m: float
    yaw_rad: float
    length_m: float
    width_m: float
    height_m: float
    kind: str
    """`barrier` or `box`."""

    def corners(self) -> list[Point]:
        cos, sin = math.cos(self.yaw_rad), math.sin(self.yaw_rad)
        halves = [(along * self.length_m / 2, across * self.width_m / 2) for along, across in _CORNERS]
        return [(self.x_m + x * cos - y * sin, self.y_m + x * sin + y * cos) for x, y in halves]


_CORNERS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


@dataclass(frozen=True)
class World:
    track: Track | None = None
    boxes: tuple[Box, ...] = ()
    hills: float = 0.0
    """The steepest grade. Only the built-in body feels it; sensors see a flat world."""
    start: tuple[float, float, float] | None = None
    """If not where the track starts."""

    @property
    def start_pose(self) -> tuple[float, float, float]:
        return self.start or (self.track.start_pose if self.track else (0.0, 0.0, 0.0))
