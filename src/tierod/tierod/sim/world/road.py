"""A track's surface, as arrays."""

import math

import numpy as np
from scipy.spatial import KDTree

from tierod.sim.tracks.track import Array, Track

_RUN_ON_WIDTHS = 5.0  # past each end of an open track, so that a LiDAR still sees a corridor at the finish


class Road:
    def __init__(self, track: Track, spacing_m: float) -> None:
        """Cross-sections about `spacing_m` apart. On a closed track the last one repeats the first."""
        centre = track.centre
        run_on_m = 0.0 if centre.closed else _RUN_ON_WIDTHS * float(np.median(track.given_widths_m.sum(axis=1)))
        count = max(8, math.ceil((centre.length_m + 2 * run_on_m) / spacing_m))
        self.stations_m: Array = np.linspace(-run_on_m, centre.length_m + run_on_m, count + 1)
        stations_m = self.stations_m.tolist()
        headings = np.array([centre.heading_at(station_m) for station_m in stations_m])
        self._points = np.array([centre.point_at(station_m) for station_m in stations_m])
        self._leftwards = np.column_stack([-np.sin(headings), np.cos(headings)])
        self._right_m, self._left_m = track.widths_along(self.stations_m)

        # The surface is a chain of discs. Lifting the smaller ones out of the plane makes the nearest one in space
        # the one that a point is deepest in. The run-on is left out, so that it cuts no holes in the track's barriers.
        proper = (self.stations_m >= 0) & (self.stations_m <= centre.length_m)
        proper[np.argmin(np.abs(self.stations_m))] = True
        self._middles = ((self.edge(1) + self.edge(-1)) / 2)[proper]
        self._radii_m = ((self._right_m + self._left_m) / 2)[proper]
        self._discs = KDTree(np.column_stack([self._middles, np.sqrt(self._radii_m.max() ** 2 - self._radii_m**2)]))

    def edge(self, side: int, beyond_m: float = 0.0) -> Array:
        """The left edge for side 1, and the right for -1. It loops where a bend is tighter than the road is wide."""
        reach_m = (self._left_m if side > 0 else self._right_m) + beyond_m
        return np.asarray(self._points + side * reach_m[:, np.newaxis] * self._leftwards)

    def clearance_m(self, points: Array) -> Array:
        """How far each point is from any part of the road; negative on it."""
        _, nearest = self._discs.query(np.column_stack([points, np.zeros(len(points))]))
        return np.asarray(np.linalg.norm(points - self._middles[nearest], axis=1) - self._radii_m[nearest])
