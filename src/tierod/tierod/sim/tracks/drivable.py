"""Makes a closed line fit to drive. Lengths here scale with the tightest radius, so any size of car is served."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from tierod.sim.tracks.track import Array, distances_along

_POINTS_PER_RADIUS = 4
_MARGIN = 0.93  # of both limits: the spline through the points bends a little more than the points show
_MAX_ROUNDS = 80


def ease_bends(line: Array, radius_m: float) -> Array | None:
    """Evenly spaced points with curvature under 1/radius, changing by under 1/radius² a metre; None if that fails."""
    spacing_m = radius_m / _POINTS_PER_RADIUS
    line = _blur(_resample(line, spacing_m), 2.0)
    for _ in range(_MAX_ROUNDS):
        if len(line) < math.tau * _POINTS_PER_RADIUS:
            return None  # shorter than the tightest circle
        curvature = _curvature(line)
        rate = (np.roll(curvature, -1) - curvature) / _steps_m(line)
        too_sharp = (np.abs(curvature) > _MARGIN / radius_m) | (np.abs(rate) > 0.85 * _MARGIN / radius_m**2)
        if not too_sharp.any():
            # Wild displacements can turn the outline inside out.
            return line if curvature.sum() > 0 else None
        # Smoothing only around the sharp places keeps the character of the rest.
        weight = _blur(too_sharp.astype(float), 4.0)[:, np.newaxis]
        line = _blur(_resample(line + weight / weight.max() * (_blur(line, 2.5) - line), spacing_m), 0.7)
    return None


def keeps_clear_of_itself(line: Array, clearance_m: float) -> bool:
    """Whether all points within `clearance_m` of each other are also neighbours along the line."""
    spacing_m = float(_steps_m(line).max())
    reach_m = math.hypot(clearance_m, 2 * spacing_m)  # the nearest approach may lie between points
    pairs = KDTree(line).query_pairs(reach_m, output_type="ndarray")
    apart = np.abs(pairs[:, 0] - pairs[:, 1])
    return bool(np.all(np.minimum(apart, len(line) - apart) * spacing_m <= math.pi / 2 * reach_m))


def gentlest_index(line: Array) -> int:
    """The point with the least bending around it, and above all just ahead of it."""
    return int(np.argmin(np.roll(_blur(_curvature(line) ** 2, _POINTS_PER_RADIUS), -_POINTS_PER_RADIUS // 2)))


def _blur(values: Array, sigma_points: float) -> Array:
    return np.asarray(gaussian_filter1d(values, sigma_points, axis=0, mode="wrap"))


def _resample(line: Array, spacing_m: float) -> Array:
    ring = np.vstack([line, line[:1]])
    stations_m = distances_along(ring)
    wanted_m = np.linspace(0.0, stations_m[-1], math.ceil(stations_m[-1] / spacing_m), endpoint=False)
    return np.column_stack([np.interp(wanted_m, stations_m, values) for values in ring.T])


def _steps_m(line: Array) -> Array:
    return np.asarray(np.linalg.norm(np.roll(line, -1, axis=0) - line, axis=1))


def _curvature(line: Array) -> Array:
    points = line[:, 0] + 1j * line[:, 1]
    ahead, behind = np.roll(points, -1) - points, points - np.roll(points, 1)
    return np.asarray(2 * np.angle(ahead / behind) / (np.abs(ahead) + np.abs(behind)))
