"""Makes real samples fit for an observer: no spikes, no NaN, and no time step too long to integrate over."""

import math
from itertools import repeat

from tierod.estimation.slip.kernel import Motion
from tierod.signals.filters import clamp

LONGEST_STEP_S = 0.025
LONGEST_GAP_S = 0.3
# A sample is a spike if it lies this many standard deviations, and more than its floor, from the recent level.
SPIKE_DEVIATIONS = 6
SPIKE_FLOORS = Motion(ax_mps2=15.0, ay_mps2=15.0, yaw_rate_radps=1.0, speed_mps=2.0, steering_rad=0.05)
# No car does more than this, so it is no use to wait and see whether it lasts.
IMPOSSIBLE = Motion(ax_mps2=200.0, ay_mps2=200.0, yaw_rate_radps=40.0, speed_mps=200.0, steering_rad=1.6)
LEVEL_S = 0.02
SPREAD_S = 0.3


class Despiker:
    """Holds back one wild sample. A second in a row is a real step, and passes."""

    def __init__(self, floor: float, impossible: float) -> None:
        self._floor, self._impossible = floor, impossible
        self._level = math.nan
        self._variance = 0.0
        self._held = False

    def clean(self, sample: float, dt_s: float) -> float:
        """NaN until there has been a usable sample."""
        if not abs(sample) < self._impossible:
            return self._level
        level = sample if math.isnan(self._level) else self._level
        off = abs(sample - level)
        wild = off > self._floor and off * off > SPIKE_DEVIATIONS**2 * self._variance
        first, self._held = wild and not self._held, wild
        if first:
            return level
        self._variance += (off * off - self._variance) * dt_s / (dt_s + SPREAD_S)
        self._level = level + (sample - level) * dt_s / (dt_s + LEVEL_S)
        return sample


class Conditioner:
    def __init__(self) -> None:
        self._despikers: list[Despiker] = []
        self._started = False

    def steps(self, motion: Motion, dt_s: float) -> tuple[Motion, int, float] | None:
        """The clean sample, and how many steps of what length to take with it; no steps means start again from it."""
        if dt_s <= 0.0 and self._started:
            return None
        if not self._despikers or dt_s > LONGEST_GAP_S:
            self._despikers, self._started = list(map(Despiker, SPIKE_FLOORS, IMPOSSIBLE)), False
        dt_s = clamp(dt_s, 1e-4, LONGEST_GAP_S)
        clean = Motion._make(map(Despiker.clean, self._despikers, motion, repeat(dt_s)))
        if math.isnan(sum(clean)):
            return None
        if not self._started:
            self._started = True
            return clean, 0, 0.0
        count = math.ceil(dt_s / LONGEST_STEP_S)
        return clean, count, dt_s / count
