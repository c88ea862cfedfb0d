"""Tells a wheel encoder's real ticks from false ones."""

import math
from collections.abc import Iterable


class TickFilter:
    """Drops every tick that is closer to a neighbour than the car's top speed allows (Jensen 6.2).

    The paper keeps the first tick of a burst. Dropping that too keeps a standing car from seeming to move,
    at the price of holding each tick back for one shortest gap.
    """

    def __init__(self, shortest_gap_s: float, bounces: int = 0) -> None:
        """A tick with no more than `bounces` close behind it is real, and only they are false."""
        self._bounces = bounces
        self._bounced = 0
        self._held_s = -math.inf
        self._shortest_gap_s = shortest_gap_s
        self._last_s = -math.inf
        self._holding = False
        self._dropped_since_good = 0
        self.rejected = 0
        self.last_rejected_s = -math.inf

    def accept(self, times_s: Iterable[float], until_s: float) -> list[tuple[float, int]]:
        """Each tick now known to be real, with the number dropped just before it."""
        accepted: list[tuple[float, int]] = []
        for time_s in times_s:
            close = time_s - self._last_s < self._shortest_gap_s
            if close and self._holding and self._bounced < self._bounces:
                self._bounced += 1
                self.rejected += 1
            elif close:
                dropped = 2 if self._holding else 1
                self.rejected += dropped
                self._dropped_since_good += dropped
                self.last_rejected_s = time_s
                self._holding = False
            else:
                self._release(accepted)
                self._holding, self._held_s, self._bounced = True, time_s, 0
            if time_s > self._last_s:
                self._last_s = time_s
        if until_s - self._last_s >= self._shortest_gap_s:
            self._release(accepted)
        return accepted

    def _release(self, accepted: list[tuple[float, int]]) -> None:
        if self._holding:
            accepted.append((self._held_s, self._dropped_since_good))
            self._holding = False
            self._dropped_since_good = 0
