"""A road: a smooth centre line, and the width to each side of it."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from tierod.signals.lookup import interpolate
from tierod.signals.path import Path, Point

Array = NDArray[np.float64]

_MAX_SPACING_M = 0.5
_MIN_SPACING_M = 0.05
_SAMPLES_PER_GIVEN_POINT = 4
_MAX_ADDED_SAMPLES = 200_000


class Track:
    def __init__(self, name: str, points: ArrayLike, widths_m: ArrayLike, closed: bool) -> None:
        """`widths_m` is (right, left) for each point, or one value for all. No point may repeat the one before."""
        self.name = name
        self.given_points: Array = np.array(points, dtype=float)
        self.given_widths_m: Array = np.broadcast_to(np.array(widths_m, dtype=float), self.given_points.shape)
        knots = np.hstack([self.given_points, self.given_widths_m])
        if closed:
            knots = np.vstack([knots, knots[:1]])
        chords_m = distances_along(knots[:, :2])
        samples_m = _subdivide(chords_m)
        dense = CubicSpline(chords_m, knots[:, :2], bc_type="periodic" if closed else "natural")(samples_m)
        self.centre = Path(dense[:-1].tolist() if closed else dense.tolist(), closed)
        self._knot_stations_m: list[float] = np.interp(chords_m, samples_m, distances_along(dense)).tolist()
        self._right_m, self._left_m = knots[:, 2].tolist(), knots[:, 3].tolist()

    @property
    def start_pose(self) -> tuple[float, float, float]:
        """x, y and yaw."""
        return *self.centre.points[0], self.centre.heading_at(0.0)

    def widths_at(self, station_m: float) -> tuple[float, float]:
        """From the centre line to the right edge, and to the left edge."""
        if self.centre.closed:
            station_m %= self.centre.length_m
        knots_m = self._knot_stations_m
        return interpolate(station_m, knots_m, self._right_m), interpolate(station_m, knots_m, self._left_m)

    def widths_along(self, stations_m: Array) -> tuple[Array, Array]:
        """Like `widths_at`, for many stations at once."""
        if self.centre.closed:
            stations_m = stations_m % self.centre.length_m
        return (
            np.asarray(np.interp(stations_m, self._knot_stations_m, self._right_m)),
            np.asarray(np.interp(stations_m, self._knot_stations_m, self._left_m)),
        )

    def edges(self) -> tuple[list[Point], list[Point]]:
        """The left edge and the right edge, with one point for each point of the centre line."""
        left, right = [], []
        for (x, y), station_m in zip(self.centre.points, self._stations_m(), strict=True):
            heading = self.centre.heading_at(station_m)
            right_m, left_m = self.widths_at(station_m)
            left.append((x - left_m * math.sin(heading), y + left_m * math.cos(heading)))
            right.append((x + right_m * math.sin(heading), y - right_m * math.cos(heading)))
        return left, right

    def tightest_bend(self) -> tuple[float, float]:
        """Its radius and its station, in metres."""
        curvature, station_m = max((abs(self.centre.curvature_at(at_m)), at_m) for at_m in self._stations_m())
        return 1 / curvature if curvature else math.inf, station_m

    def describe(self) -> list[str]:
        radius_m, _ = self.tightest_bend()
        widths_m = self.given_widths_m.sum(axis=1)
        narrowest, widest = f"{widths_m.min():.3g}", f"{widths_m.max():.3g}"
        x, y, yaw = (round(value, 3) + 0.0 for value in self.start_pose)  # adding zero turns -0.0 into 0.0
        return [
            f"{'closed' if self.centre.closed else 'open'}, {self.centre.length_m:.1f} m long, "
            f"through {len(self.given_points)} points",
            f"{narrowest} m wide" if narrowest == widest else f"{narrowest} to {widest} m wide",
            f"the tightest bend has a radius of {radius_m:.1f} m" if radius_m < 1e6 else "no bends",
            f"starts at ({x:.2f}, {y:.2f}) m, heading {yaw:.3f} rad",
        ]

    def _stations_m(self) -> list[float]:
        return [float(station_m) for station_m in distances_along(np.array(self.centre.points))]


def distances_along(points: Array) -> Array:
    """From the first point to each point, by way of those between."""
    return np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def _subdivide(chords_m: Array) -> Array:
    """Splits each interval evenly, so that the given points stay on the line."""
    gaps_m = np.diff(chords_m)
    spacing_m = float(np.clip(np.median(gaps_m) / _SAMPLES_PER_GIVEN_POINT, _MIN_SPACING_M, _MAX_SPACING_M))
    spacing_m = max(spacing_m, chords_m[-1] / _MAX_ADDED_SAMPLES)
    counts = np.concatenate([[0], np.cumsum(np.maximum(1, np.ceil(gaps_m / spacing_m - 0.01)))])
    return np.asarray(np.interp(np.arange(counts[-1] + 1), counts, chords_m))
