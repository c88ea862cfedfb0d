"""tierod's own LiDARs and range finders, for either simulator."""

import math
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierod.records.perception import Reading
from tierod.sim.perception.sweep import RADIUS, Axes, Triple, X, Y, compiled_sweep, sweep_arrays
from tierod.sim.tracks.track import Array
from tierod.sim.world.world import World
from tierod.vehicle.sections.perception import Perception, RaySensor

# numba takes most of a second and 100 MB to load, and saves a fraction of a millisecond on each sweep.
COMPILED_FROM_HZ = 40.0
_SPARE_RANGES = 0.1  # how far a sensor moves before the boxes around it are looked up again
_EARLY_PERIODS = 1e-6  # a sum of time steps may fall this short of the time that is due


class RayCaster:
    """A `SensorSource` without a camera.

    `pose` gives x, y and yaw of base_link, and then its height, roll and pitch if the body has any.
    """

    def __init__(self, world: World, perception: Perception, pose: Callable[[], tuple[float, ...]]) -> None:
        self._boxes = _Boxes(world)
        self._pose = pose
        self._sensors = {name: mount for name, mount in perception.by_name().items() if isinstance(mount, RaySensor)}
        self._fans: dict[str, _Fan] = {}

    def watch(self, sensors: Collection[str]) -> None:
        self._fans = {
            name: self._fans.get(name) or _Fan(sensor, self._boxes)
            for name, sensor in self._sensors.items()
            if name in sensors
        }

    def readings(self, time_s: float) -> list[Reading]:
        taken = []
        for name, fan in self._fans.items():
            if time_s >= fan.due_s:
                periods = math.floor(time_s * fan.sensor.rate_hz + 2 * _EARLY_PERIODS) + 1
                fan.due_s = (periods - _EARLY_PERIODS) / fan.sensor.rate_hz
                taken.append(Reading(name, time_s, fan.cast(*_placed(fan.sensor, *self._pose()))))
        return taken


def beam_directions(sensor: RaySensor) -> Array:
    """Unit vectors in the sensor's frame, by axis, ring and beam."""
    azimuth, elevation = np.meshgrid(sensor.azimuths_rad(), sensor.elevations_rad())
    return np.stack([np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)])


class _Boxes:
    """The world's boxes, indexed by place so that a sweep's time does not depend on those out of its reach."""

    def __init__(self, world: World) -> None:
        self._world = world

    def around(self, x_m: float, y_m: float, reach_m: float) -> Array:
        """In the form that a sweep takes, with the nearest first."""
        table, tree, largest_m = self._index
        near = table[:, tree.query_ball_point((x_m, y_m), reach_m + largest_m)]
        return np.ascontiguousarray(near[:, np.argsort(np.hypot(near[X] - x_m, near[Y] - y_m))])

    @cached_property
    def _index(self) -> tuple[Array, Any, float]:
        from scipy.spatial import cKDTree

        x, y, yaw, length, width, height = np.array([box[:6] for box in self._world.boxes]).reshape(-1, 6).T
        table = np.array([x, y, np.cos(yaw), np.sin(yaw), length / 2, width / 2, height, np.hypot(length, width) / 2])
        return table, cKDTree(table[[X, Y]].T), table[RADIUS].max(initial=0.0)


class _Fan:
    """The beams of one sensor, and the boxes around it."""

    def __init__(self, sensor: RaySensor, boxes: _Boxes) -> None:
        self.sensor = sensor
        self.due_s = -math.inf
        self._beams = beam_directions(sensor)
        azimuths_rad = sensor.azimuths_rad()
        step_rad = azimuths_rad[1] - azimuths_rad[0] if len(azimuths_rad) > 1 else math.tau
        self._limits = (azimuths_rad[0], step_rad, float(sensor.min_range_m), float(sensor.max_range_m))
        self._sweep = compiled_sweep() if sensor.rate_hz >= COMPILED_FROM_HZ else sweep_arrays
        self._boxes, self._spare_m = boxes, _SPARE_RANGES * sensor.max_range_m
        self._near, self._looked_up_at = np.empty(0), (math.inf, math.inf)

    def cast(self, origin: Triple, axes: Axes) -> NDArray[np.float32]:
        if math.dist(origin[:2], self._looked_up_at) > self._spare_m:
            self._looked_up_at = origin[:2]
            self._near = self._boxes.around(*origin[:2], self.sensor.max_range_m + self._spare_m)
        return self._sweep(self._near, self._beams, self._limits, origin, axes)


def _placed(
    sensor: RaySensor, x_m: float, y_m: float, yaw: float, z_m: float = 0.0, roll: float = 0.0, pitch: float = 0.0
) -> tuple[Triple, Axes]:
    """The sensor's origin and axes in the world. In plain numbers, which are quicker than arrays this small."""
    cos_y, sin_y, cos_p, sin_p = math.cos(yaw), math.sin(yaw), math.cos(pitch), math.sin(pitch)
    cos_r, sin_r = math.cos(roll), math.sin(roll)
    body_x = cos_y * cos_p, sin_y * cos_p, -sin_p
    body_y = cos_y * sin_p * sin_r - sin_y * cos_r, sin_y * sin_p * sin_r + cos_y * cos_r, cos_p * sin_r
    body_z = cos_y * sin_p * cos_r + sin_y * sin_r, sin_y * sin_p * cos_r - cos_y * sin_r, cos_p * cos_r

    def turned(ahead: float, left: float, up: float) -> Triple:
        return (
            ahead * body_x[0] + left * body_y[0] + up * body_z[0],
            ahead * body_x[1] + left * body_y[1] + up * body_z[1],
            ahead * body_x[2] + left * body_y[2] + up * body_z[2],
        )

    offset_m, cos, sin = turned(*sensor.position_m), math.cos(sensor.yaw_rad), math.sin(sensor.yaw_rad)
    origin = x_m + offset_m[0], y_m + offset_m[1], z_m + offset_m[2]
    return origin, turned(cos, sin, 0.0) + turned(-sin, cos, 0.0) + body_z
