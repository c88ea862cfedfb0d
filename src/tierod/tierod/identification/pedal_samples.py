"""Evenly spaced samples of a car that rolls forward, with what its pedals did a moment before."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from tierod.logs.driving import DrivingLog
from tierod.logs.trace import Floats

STEP_S = 0.04
DELAYS_S = np.arange(21) * STEP_S
_WINDOW = 7  # samples; every signal is smoothed alike, so none gains a delay on another
_SLOWEST_MPS = 0.3  # at rest the brake holds the car, and says nothing about deceleration
_LONGEST_GAP_S = 0.5
_LONGEST_LAG, _TOLERATED_LAG_S = 75, 0.15  # of the accelerometer: in samples, and in seconds
_LARGEST_MPS2, _FASTEST_MPS = 40.0, 120.0


class Samples(NamedTuple):
    speed_mps: Floats
    speed_change_mps2: Floats
    acceleration_mps2: Floats
    throttle: Floats
    """One column for each of DELAYS_S."""
    brake: Floats


def pedal_samples(logs: Sequence[DrivingLog]) -> tuple[Samples, str]:
    """Also says where the acceleration came from.

    An accelerometer does not feel a slope's pull, so it shows what the pedals do on the level. But many a logged
    ax is filtered until it comes far too late, and then the change of speed is the better witness.
    """
    from_speed = _gather(logs, accelerometer=False)
    if not all("ax_mps2" in log.columns for log in logs):
        return from_speed, "the change of speed"
    samples = _gather(logs, accelerometer=True)
    felt_mps2, change_mps2 = samples.acceleration_mps2, samples.speed_change_mps2
    if len(felt_mps2) <= 2 * _LONGEST_LAG:
        return from_speed, "the change of speed"
    compared = len(felt_mps2) - _LONGEST_LAG
    misfits = [np.std(felt_mps2[lag : lag + compared] - change_mps2[:compared]) for lag in range(_LONGEST_LAG)]
    if (lag_s := np.argmin(misfits) * STEP_S) > _TOLERATED_LAG_S and min(misfits) < 0.8 * misfits[0]:
        return from_speed, f"the change of speed, as ax_mps2 comes {lag_s:.1f} s after it"
    if misfits[0] > 0.85 * np.std(change_mps2):
        return from_speed, "the change of speed, as ax_mps2 does not follow it"
    return samples, "ax_mps2"


def _gather(logs: Sequence[DrivingLog], accelerometer: bool) -> Samples:
    pieces = [
        Samples(np.empty(0), np.empty(0), np.empty(0), np.empty((0, len(DELAYS_S))), np.empty((0, len(DELAYS_S))))
    ]
    for log in logs:
        edges = [0, *(np.flatnonzero(np.diff(log["time_s"]) > _LONGEST_GAP_S) + 1), len(log)]
        stretches = (log.rows(start, stop) for start, stop in pairwise(edges))
        pieces += [_sample(stretch, accelerometer) for stretch in stretches if stretch.duration_s > 2 * DELAYS_S[-1]]
    return Samples(*(np.concatenate(parts) for parts in zip(*pieces, strict=True)))


def _sample(log: DrivingLog, accelerometer: bool) -> Samples:
    time_s = log["time_s"] - log["time_s"][0]
    grid_s = np.arange(0, time_s[-1], STEP_S)
    sound = np.ones(len(grid_s), dtype=bool)

    def even(signal: str, largest: float) -> Floats:
        values = log.columns.get(signal, np.zeros(len(log)))
        known = np.abs(values) < largest
        if known.sum() < 2:
            sound[:] = False
            return np.zeros(len(grid_s))
        times_s, values = time_s[known], values[known]
        after = np.clip(np.searchsorted(times_s, grid_s), 1, len(times_s) - 1)
        sound[np.maximum(times_s[after], grid_s) - np.minimum(times_s[after - 1], grid_s) > _LONGEST_GAP_S] = False
        # Through the integral, so that a fast signal is averaged and not picked from.
        area = np.concatenate([[0], np.cumsum(np.diff(times_s) * (values[1:] + values[:-1]) / 2)])
        means = (np.interp(grid_s + STEP_S / 2, times_s, area) - np.interp(grid_s - STEP_S / 2, times_s, area)) / STEP_S
        return np.asarray(uniform_filter1d(means, _WINDOW))

    speed = even("speed_mps", _FASTEST_MPS)
    change = np.gradient(speed, STEP_S)
    acceleration = even("ax_mps2", _LARGEST_MPS2) if accelerometer else change
    throttle, brake = even("throttle", 1e6), even("brake", 1e6)
    moving = minimum_filter1d(speed, 2 * _WINDOW + 1) > _SLOWEST_MPS
    rows = np.arange(len(DELAYS_S) + _WINDOW, len(grid_s) - _WINDOW)
    earlier = rows[:, None] - np.arange(len(DELAYS_S))
    kept = moving[rows] & sound[earlier].all(axis=1)
    rows, earlier = rows[kept], earlier[kept]
    return Samples(speed[rows], change[rows], acceleration[rows], throttle[earlier], brake[earlier])
