"""The built-in simulator's LiDARs and range finders: rays against upright boxes and flat ground."""

import cmath
import math
from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from tierod.records.perception import Reading
from tierod.sim.tracks.track import Array
from tierod.sim.world.world import World
from tierod.vehicle.perception import Perception, PlanarLidar, RaySensor, SpinningLidar

_TINY = 1e-12  # stands in for zero in a divisor
_EARLY_PERIODS = 1e-6  # a sum of time steps may fall this short of the time that is due


class RayCaster:
    """A `Sight` without a camera. `pose` gives x, y and yaw of the rear axle's centre."""

    def __init__(self, world: World, perception: Perception, pose: Callable[[], tuple[float, float, float]]) -> None:
        self._boxes = _Boxes(world)
        self._pose = pose
        self._fans = {name: _Fan(mount) for name, mount in perception.by_name().items() if isinstance(mount, RaySensor)}
        self._due_s: dict[str, float] = {}

    def watch(self, sensors: Collection[str]) -> None:
        self._due_s = {name: self._due_s.get(name, -math.inf) for name in self._fans if name in sensors}

    def readings(self, time_s: float) -> list[Reading]:
        taken = []
        for name, due_s in self._due_s.items():
            if time_s >= due_s:
                fan = self._fans[name]
                periods = math.floor(time_s * fan.sensor.rate_hz + 2 * _EARLY_PERIODS) + 1
                self._due_s[name] = (periods - _EARLY_PERIODS) / fan.sensor.rate_hz
                taken.append(Reading(name, time_s, fan.cast(self._boxes, *self._pose())))
        return taken


class _Boxes:
    """The world's boxes as arrays. Points and directions in the plane are complex numbers."""

    def __init__(self, world: World) -> None:
        x, y, yaw, length, width, self.heights_m = np.array([box[:6] for box in world.boxes]).reshape(-1, 6).T
        self._middles = x + 1j * y
        self._unturn = np.exp(-1j * yaw)
        self._half_lengths_m, self._half_widths_m = length / 2, width / 2
        self._radii_m = np.hypot(length, width) / 2

    def crossings(
        self, origin: complex, yaw_rad: float, fan: "_Fan"
    ) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array]:
        """Seen from above, where a beam passes through a box: the beam, the box, and how far it enters and leaves."""
        offsets = self._middles - origin
        reach_m = fan.sensor.max_range_m + self._radii_m
        near = np.flatnonzero(offsets.real**2 + offsets.imag**2 <= reach_m**2)
        offsets, facing = offsets[near], cmath.exp(1j * yaw_rad)

        # Only the beams that meet the circle around a box are tried on it.
        sines = self._radii_m[near] / np.maximum(np.abs(offsets), _TINY)
        spreads = np.where(sines < 1, np.arcsin(np.minimum(sines, 1)), math.pi)
        bearings = np.angle(offsets / facing)
        firsts = np.searchsorted(fan.three_turns_rad, bearings - spreads)
        counts = np.searchsorted(fan.three_turns_rad, bearings + spreads, side="right") - firsts
        beams = (np.arange(counts.sum()) + np.repeat(firsts - np.cumsum(counts) + counts, counts)) % len(fan.directions)
        boxes = np.repeat(near, counts)

        middles = np.repeat(offsets * self._unturn[near], counts)
        directions = fan.directions[beams] * np.repeat(facing * self._unturn[near], counts)
        enter_x, leave_x = _slab(middles.real, self._half_lengths_m[boxes], directions.real)
        enter_y, leave_y = _slab(middles.imag, self._half_widths_m[boxes], directions.imag)
        enter_m, leave_m = np.maximum(np.maximum(enter_x, enter_y), 0.0), np.minimum(leave_x, leave_y)
        through = np.flatnonzero(enter_m <= leave_m)
        return beams[through], boxes[through], enter_m[through], leave_m[through]


def _slab(middle_m: Array, half_m: Array, direction: Array) -> tuple[Array, Array]:
    inverse = 1 / np.where(direction == 0, _TINY, direction)
    middle_m, half_m = middle_m * inverse, half_m * np.abs(inverse)
    return middle_m - half_m, middle_m + half_m


class _Fan:
    """The beams of one sensor. All rings share one cast in the plane, since the boxes are upright."""

    def __init__(self, sensor: RaySensor) -> None:
        self.sensor = sensor
        azimuths = np.array(sensor.azimuths_rad() if isinstance(sensor, PlanarLidar | SpinningLidar) else [0.0])
        self._elevations_rad = sensor.elevations_rad() if isinstance(sensor, SpinningLidar) else [0.0]
        self.directions = np.exp(1j * azimuths)
        self.three_turns_rad = np.concatenate([azimuths - math.tau, azimuths, azimuths + math.tau])

    def cast(self, world: _Boxes, x_m: float, y_m: float, yaw_rad: float) -> NDArray[np.float32]:
        sensor = self.sensor
        ahead_m, left_m, up_m = sensor.position_m
        origin = complex(x_m, y_m) + complex(ahead_m, left_m) * cmath.exp(1j * yaw_rad)
        beams, boxes, enter_m, leave_m = world.crossings(origin, yaw_rad + sensor.yaw_rad, self)
        order = np.argsort(beams, kind="stable")
        beams, enter_m, leave_m = beams[order], enter_m[order], leave_m[order]
        tops_m = world.heights_m[boxes[order]] - up_m
        firsts = np.flatnonzero(np.diff(beams, prepend=-1))
        blocked = beams[firsts]

        ranges_m = np.empty((len(self._elevations_rad), len(self.directions)))
        for ring, elevation_rad in zip(ranges_m, self._elevations_rad, strict=True):
            slope = math.tan(elevation_rad)
            ground_m = up_m / -slope if slope < 0 else math.inf
            ring[:] = ground_m
            if len(beams):
                # A falling beam that clears a box's side may still come down on its top.
                at_m = np.maximum(enter_m, tops_m / slope) if slope < 0 else enter_m
                hits = at_m <= leave_m if slope < 0 else at_m * slope <= tops_m
                ring[blocked] = np.minimum(np.minimum.reduceat(np.where(hits, at_m, math.inf), firsts), ground_m)
            ring /= math.cos(elevation_rad)
        ranges_m[ranges_m > sensor.max_range_m] = math.inf
        ranges_m[ranges_m < sensor.min_range_m] = -math.inf
        return ranges_m.astype(np.float32)
