"""Random closed tracks, by the steps of Jensen 2018, section 2.2.6."""

import math
import random
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull

from tierod.errors import InputError
from tierod.sim.tracks.catmull_rom import catmull_rom
from tierod.sim.tracks.drivable import ease_bends, gentlest_index, keeps_clear_of_itself
from tierod.sim.tracks.options import TrackOptions
from tierod.sim.tracks.track import Array, Track

# The side of the box, in tightest radii. The default gives Jensen's 100 m for the Ecocar's 8 m.
_DEFAULT_SIZE_RADII = 12.5
_MIN_SIZE_RADII = 5.0
_MAX_SIZE_RADII = 250.0
_DEFAULT_MAXDISP_SIZES = 0.3  # Jensen's 0.05 gives near-ovals, with hardly a bend to the right
_DEFAULT_MINDIST_SIZES = 0.1
_MIN_RADIUS_WIDTHS = 0.75  # below a half, the inner edge would fold over
_CLEARANCE_WIDTHS = 1.25  # between centre lines, which leaves a verge of a quarter of the road
_ATTEMPTS = 60


def generate_track(options: TrackOptions, *, min_radius_m: float, road_width_m: float) -> Track:
    width_m = options.roadwidth or road_width_m
    radius_m = max(min_radius_m, _MIN_RADIUS_WIDTHS * width_m)
    size_m = options.size or _DEFAULT_SIZE_RADII * radius_m
    maxdisp_m = _DEFAULT_MAXDISP_SIZES * size_m if options.maxdisp is None else options.maxdisp
    mindist_m = _DEFAULT_MINDIST_SIZES * size_m if options.mindist is None else options.mindist
    _check_lengths(size_m, maxdisp_m, mindist_m, radius_m)

    rng = random.Random(options.seed)  # random() is promised to give the same numbers in every Python
    for attempt in range(_ATTEMPTS):
        corners = _push_apart(_random_hull(rng, options.points, size_m), mindist_m)
        # Each failure makes the next try a little tamer, so that even wild options end in a track.
        corners = _add_midpoints(rng, corners, maxdisp_m * 0.93**attempt, options.diff)
        line = catmull_rom(_push_apart(corners, mindist_m), 200, closed=True)  # step 7
        line *= min(1.0, size_m / np.ptp(line, axis=0).max())
        eased = ease_bends(line, radius_m)
        if eased is not None and keeps_clear_of_itself(eased, _CLEARANCE_WIDTHS * width_m):
            return _start_at_origin(f"random:{options.seed}", eased, width_m)
    raise InputError(
        f"random track: no road {width_m:g} m wide with bends of {radius_m:g} m radius came of these options. "
        "Raise size or points, or lower maxdisp, mindist or roadwidth."
    )


def _check_lengths(size_m: float, maxdisp_m: float, mindist_m: float, radius_m: float) -> None:
    smallest_m, largest_m = _MIN_SIZE_RADII * radius_m, _MAX_SIZE_RADII * radius_m
    if not smallest_m <= size_m <= largest_m:
        raise InputError(
            f"random track: size is {size_m:g} m, but this vehicle and road width need bends of {radius_m:g} m radius. "
            f"Choose a size from {smallest_m:g} to {largest_m:g}."
        )
    for name, length_m in (("maxdisp", maxdisp_m), ("mindist", mindist_m)):
        if length_m > size_m / 2:
            raise InputError(
                f"random track: {name} is {length_m:g} m, more than half the size of {size_m:g} m. "
                f"Lower it to {size_m / 2:g} or less, or raise size."
            )


def _random_hull(rng: random.Random, count: int, size_m: float) -> Array:
    """Steps 1 to 3: the counter-clockwise hull of random points, stretched to fill the box."""
    points = np.array([(rng.random(), rng.random()) for _ in range(count)])
    points *= size_m / np.ptp(points, axis=0)
    hull = points[ConvexHull(points).vertices]
    hull -= hull.mean(axis=0)
    return np.asarray(hull[np.argsort(np.arctan2(hull[:, 1], hull[:, 0]))])


def _push_apart(corners: Array, mindist_m: float) -> Array:
    """Steps 4 and 6."""
    points = [complex(x, y) for x, y in corners]
    for _ in range(3):
        for i, j in combinations(range(len(points)), 2):
            gap = points[j] - points[i]
            if 0 < abs(gap) < mindist_m:
                push = gap * (mindist_m / abs(gap) - 1) / 2
                points[i] -= push
                points[j] += push
    return np.array([(point.real, point.imag) for point in points])


def _add_midpoints(rng: random.Random, corners: Array, maxdisp_m: float, difficulty: float) -> Array:
    """Step 5. The higher the difficulty, the nearer a displacement tends to be to the largest."""
    points = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        dx, dy = end - start
        reach_m = min(maxdisp_m, 0.6 * math.hypot(dx, dy))  # more would put a spike on a short side
        distance_m = reach_m * rng.random() ** (0.5 / difficulty)
        direction = math.atan2(dy, dx) + math.pi / 2 + (rng.random() - 0.5) * math.pi / 2
        if rng.random() < 0.2:  # most go inwards, since only that makes a bend to the right
            direction += math.pi
        points += [start, (start + end) / 2 + distance_m * np.array([math.cos(direction), math.sin(direction)])]
    return np.array(points)


def _start_at_origin(name: str, line: Array, width_m: float) -> Track:
    """Step 8, turned as well so that the car sets off along +x."""
    line = np.roll(line, -gentlest_index(line), axis=0)
    x, y, yaw = Track(name, line, width_m / 2, closed=True).start_pose
    rotation = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    return Track(name, np.round((line - (x, y)) @ rotation, 6) + 0.0, width_m / 2, closed=True)
