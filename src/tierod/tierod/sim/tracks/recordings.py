"""From positions as a GPS receiver records them to a line that can be driven."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from tierod.sim.tracks.track import Array, distances_along

# Lengths are in units of the smoothing length.
_SPACING = 0.4
_CLUSTER_RADIUS = 0.6
_STRAIGHT_STEP = 6.0  # a longer step is taken as a straight, so that the spline does not swing out on it
_MAX_POINTS = 100_000
_SAME_WAY_COS = math.cos(math.radians(35))
_OVERLAP_WIDTHS = 6.0  # a line that runs along itself for so long has begun its next lap


def tidy_recording(points: Array, smoothing_m: float, width_m: float, closed: bool | None) -> tuple[Array, bool]:
    """A smooth line, and whether it is a loop. Of several laps it is the first. ValueError if it goes nowhere."""
    points = _drop_reversals(_merge_clusters(points, _CLUSTER_RADIUS * smoothing_m), smoothing_m)
    if len(points) < 2:
        raise ValueError("the recording stands still")
    line = _resample(points, smoothing_m, closed=False)
    smooth = _smooth(line, closed=False)
    lap = None if closed is False else _first_lap(smooth, width_m)
    if lap is not None:
        first, last = lap
        # The drift between the two passes is shared out over the lap, which leaves no kink at the seam.
        drift, ahead = smooth[last] - smooth[first], smooth[first + 1] - smooth[first]
        sideways = drift - ahead * (drift @ ahead) / (ahead @ ahead)
        shares = np.linspace(0, 1, last - first, endpoint=False)[:, np.newaxis]
        ring = _resample(line[first:last] - shares * sideways, smoothing_m, closed=True)
        start = int(np.argmin(np.linalg.norm(ring - smooth[0], axis=1)))
        return _smooth(np.roll(ring, -start, axis=0), closed=True), True
    if closed or (closed is None and _ends_near_its_start(points, width_m)):
        ring = points[:-1] if math.dist(points[0], points[-1]) < smoothing_m else points
        if len(ring) < 3:
            raise ValueError("the recording is too short for a loop")
        return _smooth(_resample(ring, smoothing_m, closed=True), closed=True), True
    return smooth, False


def _merge_clusters(points: Array, radius_m: float) -> Array:
    """Fixes that stay near their mean become that mean, however long the car stood there."""
    means: list[complex] = []
    count = 0
    for point in (points[:, 0] + 1j * points[:, 1]).tolist():
        if means and abs(point - means[-1]) < radius_m:
            count += 1
            means[-1] += (point - means[-1]) / count
        else:
            means.append(point)
            count = 1
    return np.column_stack([np.real(means), np.imag(means)])


def _drop_reversals(points: Array, smoothing_m: float) -> Array:
    """Removes steps to and fro, as from a stray fix or from wandering at a standstill."""
    kept: list[complex] = []
    for point in (points[:, 0] + 1j * points[:, 1]).tolist():
        while len(kept) > 1:
            before, after = kept[-1] - kept[-2], point - kept[-1]
            shorter_m = min(abs(before), abs(after))
            turns_back = (after * before.conjugate()).real < 0 and shorter_m < 2 * smoothing_m
            is_spike = abs(before + after) < 0.5 * shorter_m
            if not (turns_back or is_spike):
                break
            kept.pop()
        if not kept or abs(point - kept[-1]) >= _CLUSTER_RADIUS * smoothing_m:
            kept.append(point)
    return np.column_stack([np.real(kept), np.imag(kept)])


def _resample(points: Array, smoothing_m: float, *, closed: bool) -> Array:
    points = np.vstack([points, points[:1]]) if closed else points
    chords_m = distances_along(points)
    count = math.ceil(chords_m[-1] / (_SPACING * smoothing_m))
    if count > _MAX_POINTS:
        raise ValueError(f"the recording is {chords_m[-1] / 1000:.3g} km long, too long for so little smoothing")
    steps = np.diff(chords_m) / smoothing_m
    pieces = np.concatenate([[0], np.cumsum(np.where(steps > _STRAIGHT_STEP, np.ceil(steps), 1))])
    knots_m = np.interp(np.arange(pieces[-1] + 1), pieces, chords_m)
    knots = np.column_stack([np.interp(knots_m, chords_m, values) for values in points.T])
    spline = CubicSpline(knots_m, knots, bc_type="periodic" if closed else "natural")
    return np.asarray(spline(np.linspace(0.0, chords_m[-1], max(count, 4), endpoint=not closed)))


def _smooth(line: Array, *, closed: bool) -> Array:
    """Blurring cuts corners, so what it took away is blurred as well and given back."""
    margin = math.ceil(8 / _SPACING)
    pad = ((margin, margin), (0, 0))
    padded = np.pad(line, pad, mode="wrap") if closed else np.pad(line, pad, mode="reflect", reflect_type="odd")
    blurred = gaussian_filter1d(padded, 1 / _SPACING, axis=0)
    return np.asarray(blurred + gaussian_filter1d(padded - blurred, 1 / _SPACING, axis=0))[margin:-margin]


def _first_lap(line: Array, width_m: float) -> tuple[int, int] | None:
    """Two indices at the same place, one lap apart. A crossing is no such place, nor is a stretch driven both ways."""
    along_m, steps = distances_along(line), np.gradient(line, axis=0)
    directions = steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-12)
    spacing_m = along_m[-1] / (len(line) - 1)
    reach_m = max(width_m, spacing_m)
    overlap = math.ceil(_OVERLAP_WIDTHS * reach_m / spacing_m)
    tree = KDTree(line)

    def earlier_pass(index: int) -> int | None:
        near = np.array(tree.query_ball_point(line[index], reach_m))
        near = near[
            (along_m[near] < along_m[index] - 3 * reach_m) & (directions[near] @ directions[index] > _SAME_WAY_COS)
        ]
        return int(near[np.argmin(np.linalg.norm(line[near] - line[index], axis=1))]) if len(near) else None

    pairs: list[tuple[int, int]] = []
    for index in range(len(line)):
        earlier = earlier_pass(index)
        pairs = [] if earlier is None else [*pairs, (earlier, index)]
        if len(pairs) >= overlap:
            break
    return min(pairs, key=lambda pair: math.dist(line[pair[0]], line[pair[1]]), default=None)


def _ends_near_its_start(points: Array, width_m: float) -> bool:
    steps_m = np.diff(distances_along(points))
    gap_m = math.dist(points[0], points[-1])
    return bool(len(points) > 3 and gap_m <= min(max(3 * width_m, 2 * np.median(steps_m)), 0.35 * steps_m.sum()))
