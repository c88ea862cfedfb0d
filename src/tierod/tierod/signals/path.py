"""A line in the plane, and a vehicle's position along it. Plain floats, because this runs in every control step."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from tierod.signals.angles import wrap_angle
from tierod.signals.filters import clamp

Point = tuple[float, float]

_SAME_POINT_M = 1e-9
_WRONG_WAY_PENALTY_M = 4.0  # in the first search, a branch that points backwards counts as this much farther away
_MAX_SKIPPED_SEGMENTS = 8  # how far the local walk looks past a kink, such as jitter in a recorded path
LOOP_GAP_M = 0.01


class Path:
    """A polyline. A station is a distance along it from the first point; on a closed path stations wrap."""

    def __init__(self, points: Iterable[Iterable[float]], closed: bool) -> None:
        self.points = _distinct_points(points, closed)
        self.closed = closed
        ends = list(pairwise(self.points + self.points[:1] if closed else self.points))
        lengths = [math.dist(start, end) for start, end in ends]
        self._stations_m = [0.0, *accumulate(lengths)]
        self.length_m = self._stations_m[-1]
        if not math.isfinite(self.length_m):
            raise ValueError("the path's points are too far apart for its length to be finite")
        # Each segment is its start, its unit direction and its length.
        self._segments = [
            (x0, y0, (x1 - x0) / length, (y1 - y0) / length, length)
            for ((x0, y0), (x1, y1)), length in zip(ends, lengths, strict=True)
        ]
        directions = [math.atan2(dy, dx) for _, _, dx, dy, _ in self._segments]
        self._headings_rad, self._curvatures = _vertex_shape(directions, lengths, closed)
        self._turns_rad = [wrap_angle(end - start) for start, end in pairwise(self._headings_rad)]

    def point_at(self, station_m: float) -> Point:
        """Past the ends of an open path, the point lies on the extension of the end segment."""
        index, along_m = self._segment_at(station_m)
        x, y, dx, dy, _ = self._segments[index]
        return x + along_m * dx, y + along_m * dy

    def heading_at(self, station_m: float) -> float:
        return self._heading_on(*self._segment_at(station_m))

    def curvature_at(self, station_m: float) -> float:
        """In 1/m, positive to the left, and zero past the ends of an open path."""
        if not self.closed and not 0.0 <= station_m <= self.length_m:
            return 0.0
        index, along_m = self._segment_at(station_m)
        start, end = self._curvatures[index : index + 2]
        return start + (end - start) * along_m / self._segments[index][4]

    def cusp(self, reach_m: float, sharpest_rad: float) -> Point | None:
        """The first point where the path turns back. It looks `reach_m` both ways, past any jitter."""
        for point, station_m in zip(self.points, self._stations_m, strict=False):
            if not (self.closed or reach_m <= station_m <= self.length_m - reach_m):
                continue
            before, after = self.point_at(station_m - reach_m), self.point_at(station_m + reach_m)
            # The knot that a recording leaves where the car stood has no straight legs.
            straight = min(math.dist(point, before), math.dist(point, after)) > 0.8 * reach_m
            if straight and math.dist(before, after) < 2.0 * reach_m * math.cos(sharpest_rad / 2.0):
                return point
        return None

    def _segment_at(self, station_m: float) -> tuple[int, float]:
        if self.closed:
            station_m %= self.length_m
        index = bisect_right(self._stations_m, station_m, 1, len(self._segments)) - 1
        return index, station_m - self._stations_m[index]

    def _heading_on(self, index: int, along_m: float) -> float:
        share = clamp(along_m / self._segments[index][4], 0.0, 1.0)
        return wrap_angle(self._headings_rad[index] + share * self._turns_rad[index])


def path_through(points: Sequence[Point]) -> Path | None:
    """None for no points. It is a loop if it ends where it began. Raises ValueError for unusable ones."""
    if not points:
        return None
    return Path(points, closed=len(set(points)) > 2 and math.dist(points[0], points[-1]) < LOOP_GAP_M)


class PathPosition(NamedTuple):
    """The point of a path that is nearest to the car."""

    station_m: float  # below zero or above the length when past an end of an open path
    offset_m: float  # positive to the left of the path
    heading_rad: float  # of the path
    progress_m: float  # signed distance along the path since the first call, over all laps


class PathTracker:
    """Follows one vehicle along a path, and keeps to its branch where the path crosses or passes near itself."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._index: int | None = None
        self._station_m = 0.0
        self._progress_m = 0.0

    def locate(self, x_m: float, y_m: float, yaw_rad: float) -> PathPosition:
        if not math.isfinite(x_m + y_m + yaw_rad):
            raise ValueError(f"the pose ({x_m}, {y_m}, {yaw_rad}) is not finite")
        path = self.path
        index = self._search(x_m, y_m, yaw_rad) if self._index is None else self._walk(self._index, x_m, y_m)
        x, y, dx, dy, length_m = path._segments[index]
        along_m = (x_m - x) * dx + (y_m - y) * dy
        left_m = (y_m - y) * dx - (x_m - x) * dy
        foot_m = along_m
        if along_m < 0.0 and (path.closed or index > 0):
            foot_m = 0.0
        elif along_m > length_m and (path.closed or index < len(path._segments) - 1):
            foot_m = length_m
        station_m = path._stations_m[index] + foot_m
        step_m = 0.0 if self._index is None else station_m - self._station_m
        if path.closed:
            station_m %= path.length_m
            step_m = math.remainder(step_m, path.length_m)
        self._index, self._station_m = index, station_m
        self._progress_m += step_m
        offset_m = math.copysign(math.hypot(left_m, along_m - foot_m), left_m)
        return PathPosition(station_m, offset_m, path._heading_on(index, foot_m), self._progress_m)

    def _distance_m(self, index: int, x_m: float, y_m: float) -> float:
        x, y, dx, dy, length_m = self.path._segments[index]
        along_m = (x_m - x) * dx + (y_m - y) * dy
        foot_m = 0.0 if along_m < 0.0 else length_m if along_m > length_m else along_m
        return math.hypot(x_m - x - foot_m * dx, y_m - y - foot_m * dy)

    def _search(self, x_m: float, y_m: float, yaw_rad: float) -> int:
        path = self.path
        cos_yaw, sin_yaw = math.cos(yaw_rad), math.sin(yaw_rad)

        def cost_m(index: int) -> float:
            _, _, dx, dy, _ = path._segments[index]
            return self._distance_m(index, x_m, y_m) + _WRONG_WAY_PENALTY_M * (1.0 - dx * cos_yaw - dy * sin_yaw) / 2.0

        best = min(range(len(path._segments)), key=cost_m)
        if not path.closed:
            # A loop given as an open path: a car where its two ends meet is about to begin, not done.
            start = self._walk(0, x_m, y_m)
            margin_m = min(2.0, 0.05 * path.length_m)
            is_near_end = path._stations_m[best + 1] > 0.9 * path.length_m
            if is_near_end and path._stations_m[start] < 0.1 * path.length_m:
                best = start if cost_m(start) < cost_m(best) + margin_m else best
        return self._walk(best, x_m, y_m)

    def _walk(self, index: int, x_m: float, y_m: float) -> int:
        """The segment reached by moving along the path for as long as that comes nearer to the point."""
        segments, closed = self.path._segments, self.path.closed
        best, best_m, count = index, self._distance_m(index, x_m, y_m), len(segments)
        for step in (1, -1):
            probe, skipped, skipped_m = index, 0, 0.0
            while skipped < _MAX_SKIPPED_SEGMENTS and skipped_m <= best_m:
                probe += step
                if not closed and not 0 <= probe < count:
                    break
                probe %= count
                distance_m = self._distance_m(probe, x_m, y_m)
                if distance_m < best_m:
                    best, best_m, skipped, skipped_m = probe, distance_m, 0, 0.0
                else:
                    skipped, skipped_m = skipped + 1, skipped_m + segments[probe][4]
            if best != index:
                break
        return best


def _distinct_points(points: Iterable[Iterable[float]], closed: bool) -> tuple[Point, ...]:
    kept: list[Point] = []
    for number, (x, y) in enumerate(points, start=1):
        if not (math.isfinite(x) and math.isfinite(y)):
            raise ValueError(f"point {number} of the path, ({x}, {y}), is not finite")
        if not kept or math.dist(kept[-1], (x, y)) > _SAME_POINT_M:
            kept.append((float(x), float(y)))
    while closed and len(kept) > 1 and math.dist(kept[0], kept[-1]) <= _SAME_POINT_M:
        kept.pop()
    if len(kept) < 2:
        raise ValueError(f"a path needs at least two different points, and this one has {len(kept)}")
    return tuple(kept)


def _vertex_shape(directions: list[float], lengths: list[float], closed: bool) -> tuple[list[float], list[float]]:
    """Heading and curvature at both ends of every segment, from the arc through each vertex and its neighbours."""
    headings, curvatures = [], []
    for index, direction in enumerate(directions):
        turn = wrap_angle(direction - directions[index - 1]) if closed or index else 0.0
        curvature = 2.0 * turn / (lengths[index - 1] + lengths[index])
        headings.append(direction - curvature * lengths[index] / 2.0)
        curvatures.append(curvature)
    if closed:
        return [*headings, headings[0]], [*curvatures, curvatures[0]]
    curvatures.append(curvatures[-1])
    curvatures[0] = curvatures[1]
    return [*headings, directions[-1]], curvatures
