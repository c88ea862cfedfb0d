"""One sweep of beams against upright boxes and flat ground.

A box is tried only on the beams that point at the circle around it. The geometry takes numbers and arrays alike, so
`sweep_arrays` runs it in numpy and `compiled_sweep` in numba's loops, with the same result.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tierod.sim.tracks.track import Array

Values: TypeAlias = Any
"""A number, or an array of them."""
Triple: TypeAlias = tuple[Values, Values, Values]
Axes: TypeAlias = tuple[float, float, float, float, float, float, float, float, float]
"""The sensor's forward, left and up in the world."""
Limits: TypeAlias = tuple[float, float, float, float]
"""The first beam's azimuth, the step to the next, and the least and greatest range."""
Sweep: TypeAlias = Callable[[Array, Array, Limits, Triple, Axes], NDArray[np.float32]]

X, Y, COS, SIN, HALF_LENGTH, HALF_WIDTH, HEIGHT, RADIUS = range(8)
"""The rows of `boxes`, which has a column for each box."""

_TINY = 1e-12  # stands in for zero in a divisor
_BEARING_ERROR_RAD = 0.001
_TURNS_RAD = (-math.tau, 0.0, math.tau)  # a box behind the sensor shows at both ends of the sweep


def sweep_arrays(boxes: Array, beams: Array, limits: Limits, origin: Triple, axes: Axes) -> NDArray[np.float32]:
    """Ranges by ring and beam. `beams` holds their directions in the sensor's frame, by axis, ring and beam."""
    _, ring_count, beam_count = beams.shape
    x, y, z = _into_world(axes, *beams.reshape(3, -1))
    ranges_m: Array = _to_ground(origin, z)

    ahead_m, left_m, up_m, radius_m, half_height_m = _cylinder(boxes, origin, axes)
    distance_m, bearing_rad, spread_rad = _seen_from_above(ahead_m, left_m, radius_m)
    first, end = _beams_between(bearing_rad + np.array(_TURNS_RAD)[:, np.newaxis], spread_rad, limits, beam_count)
    slopes = beams[2, :, 0] / np.hypot(beams[0, :, 0], beams[1, :, 0])
    lowest, above = _rings_between(slopes, distance_m, radius_m, up_m, half_height_m)

    turn, box = np.nonzero((first < end) & (distance_m - radius_m <= limits[3]))
    owner, ring = _unroll(lowest[box], above[box])
    turn, box, ring_start = turn[owner], box[owner], ring * beam_count
    owner, ray = _unroll(ring_start + first[turn, box].astype(int), ring_start + end[turn, box].astype(int))
    with np.errstate(divide="ignore", invalid="ignore"):
        enter_m, leave_m = _through_box(boxes.take(box[owner], axis=1), origin, x[ray], y[ray], z[ray])
        np.minimum.at(ranges_m, ray, np.where(enter_m <= leave_m, enter_m, math.inf))
    ranges_m[ranges_m > limits[3]] = math.inf
    ranges_m[ranges_m < limits[2]] = -math.inf
    return ranges_m.astype(np.float32).reshape(ring_count, beam_count)


@cache
def compiled_sweep() -> Sweep:
    """Without numba, this is `sweep_arrays`."""
    try:
        from numba import njit
        from numba.extending import register_jitable
    except ImportError:
        return sweep_arrays
    for part in _into_world, _to_ground, _cylinder, _seen_from_above, _bearing, _beams_between, _through_box, _slab:
        register_jitable(error_model="numpy", forceinline=True)(part)
    compiled: Sweep
    try:
        compiled = njit(cache=True, error_model="numpy")(_sweep_loops)
    except RuntimeError:  # there is nowhere to write the cache
        compiled = njit(error_model="numpy")(_sweep_loops)
    return compiled


def _sweep_loops(boxes: Array, beams: Array, limits: Limits, origin: Triple, axes: Axes) -> NDArray[np.float32]:
    """It is quickest with the nearest boxes first, since they hide the others."""
    _, ring_count, beam_count = beams.shape
    forward, left, up = beams[0].ravel(), beams[1].ravel(), beams[2].ravel()
    ranges_m = np.empty(len(up))
    for ray in range(len(up)):
        ranges_m[ray] = _to_ground(origin, _into_world(axes, forward[ray], left[ray], up[ray])[2])
    seen = np.empty((3, boxes.shape[1]))
    for index in range(boxes.shape[1]):
        ahead_m, left_m, _, radius_m, _ = _cylinder(boxes[:, index], origin, axes)
        distance_m, seen[0, index], seen[1, index] = _seen_from_above(ahead_m, left_m, radius_m)
        seen[2, index] = distance_m - radius_m
    for index in range(boxes.shape[1]):
        box, bearing_rad, spread_rad, nearest_m = boxes[:, index], seen[0, index], seen[1, index], seen[2, index]
        for turn_rad in _TURNS_RAD:
            if abs(bearing_rad + turn_rad) - spread_rad > math.pi:
                continue
            first, end = _beams_between(bearing_rad + turn_rad, spread_rad, limits, beam_count)
            for ring in range(ring_count if first < end else 0):
                # Unsigned indices and loops without branches let the compiler take several beams at once.
                rays = range(np.uint64(ring * beam_count + first), np.uint64(ring * beam_count + end))
                in_sight = False
                for ray in rays:
                    in_sight |= ranges_m[ray] > nearest_m
                if in_sight:
                    for ray in rays:
                        x, y, z = _into_world(axes, forward[ray], left[ray], up[ray])
                        enter_m, leave_m = _through_box(box, origin, x, y, z)
                        ranges_m[ray] = min(ranges_m[ray], enter_m if enter_m <= leave_m else math.inf)
    reported_m = np.empty(len(up), np.float32)
    for ray in range(len(up)):
        range_m = ranges_m[ray]
        reported_m[ray] = math.inf if range_m > limits[3] else -math.inf if range_m < limits[2] else range_m
    return reported_m.reshape(ring_count, beam_count)


def _into_world(axes: Axes, forward: Values, left: Values, up: Values) -> Triple:
    return (
        forward * axes[0] + left * axes[3] + up * axes[6],
        forward * axes[1] + left * axes[4] + up * axes[7],
        forward * axes[2] + left * axes[5] + up * axes[8],
    )


def _to_ground(origin: Triple, rise: Values) -> Values:
    """Beyond any sensor's range for a beam that does not fall."""
    return np.maximum(origin[2], 1e6 * _TINY) / np.maximum(-rise, _TINY)


def _cylinder(box: Values, origin: Triple, axes: Axes) -> tuple[Values, Values, Values, Values, Values]:
    """One that holds the box and is upright in the sensor's frame: its middle there, its radius and half its height."""
    half_height_m, tilt = box[HEIGHT] / 2, math.sqrt(axes[6] ** 2 + axes[7] ** 2)
    x, y, z = box[X] - origin[0], box[Y] - origin[1], half_height_m - origin[2]
    return (
        x * axes[0] + y * axes[1] + z * axes[2],
        x * axes[3] + y * axes[4] + z * axes[5],
        x * axes[6] + y * axes[7] + z * axes[8],
        box[RADIUS] + tilt * half_height_m,
        half_height_m + tilt * box[RADIUS],
    )


def _seen_from_above(ahead_m: Values, left_m: Values, radius_m: Values) -> Triple:
    """A circle's distance, its bearing, and a little more than the angle that it covers to each side."""
    squared_m2 = ahead_m**2 + left_m**2
    tangent = radius_m / np.sqrt(np.maximum(squared_m2 - radius_m**2, _TINY))
    return np.sqrt(squared_m2), _bearing(ahead_m, left_m), np.minimum(tangent, math.pi) + _BEARING_ERROR_RAD


def _bearing(ahead_m: Values, left_m: Values) -> Values:
    """arctan2 by Hastings' polynomial, since the exact one would take much of a planar sweep."""
    tangent = (abs(ahead_m) - abs(left_m)) / (abs(ahead_m) + abs(left_m) + _TINY)  # of the angle from the diagonal
    from_side_rad = math.pi / 4 + tangent * (0.995354 + tangent**2 * (0.079331 * tangent**2 - 0.288679))
    return np.copysign(math.pi / 2 - np.copysign(from_side_rad, ahead_m), left_m)


def _beams_between(bearing_rad: Values, spread_rad: Values, limits: Limits, count: int) -> tuple[Values, Values]:
    """The first beam, and the one after the last."""
    middle, half = (bearing_rad - limits[0]) / limits[1], spread_rad / limits[1]
    return np.maximum(np.ceil(middle - half), 0), np.minimum(np.floor(middle + half) + 1, count)


def _rings_between(slopes: Array, distance_m: Array, radius_m: Array, up_m: Array, half_m: Array) -> tuple[Any, Any]:
    """The lowest ring that may meet each cylinder, and the one above the highest."""
    near_m, far_m = np.maximum(distance_m - radius_m, _TINY), distance_m + radius_m
    bottom_m, top_m = up_m - half_m, up_m + half_m
    return (
        np.searchsorted(slopes, np.minimum(bottom_m / near_m, bottom_m / far_m)),
        np.searchsorted(slopes, np.maximum(top_m / near_m, top_m / far_m), side="right"),
    )


def _through_box(box: Values, origin: Triple, x: Values, y: Values, z: Values) -> tuple[Values, Values]:
    """How far a beam goes until it has entered all three slabs of a box, and until it leaves one. Hits enter first."""
    cos, sin, x_m, y_m = box[COS], box[SIN], box[X] - origin[0], box[Y] - origin[1]
    along = _slab(x_m * cos + y_m * sin, box[HALF_LENGTH], x * cos + y * sin)
    across = _slab(y_m * cos - x_m * sin, box[HALF_WIDTH], y * cos - x * sin)
    up = _slab(box[HEIGHT] / 2 - origin[2], box[HEIGHT] / 2, z)
    enter_m = np.maximum(np.maximum(along[0], across[0]), np.maximum(up[0], 0.0))
    return enter_m, np.minimum(np.minimum(along[1], across[1]), up[1])


def _slab(middle_m: Values, half_m: Values, direction: Values) -> tuple[Values, Values]:
    inverse = 1 / direction
    one_m, other_m = (middle_m - half_m) * inverse, (middle_m + half_m) * inverse
    return np.minimum(one_m, other_m), np.maximum(one_m, other_m)


def _unroll(firsts: NDArray[np.intp], ends: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For every number in each of these ranges: which range it is in, and the number."""
    counts = ends - firsts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(counts))[owners]
