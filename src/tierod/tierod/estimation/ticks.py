"""Tells a wheel encoder's real ticks from false ones."""

import math
from collections.abc import Iterable


class TickFilter:
    """Drops every tick that is closer to a neighbour than the car's top speed allows (Jensen 6.2).

    The paper keeps the first tick of a burst. Dropping that too keeps a standing car from seeming to move,
    at the price of holding each tick back for one shortest gap.
    """

    def __init__(self, shortest_gap_s: float) -> None:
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
            if time_s - self._last_s < self._shortest_gap_s:
                dropped = 2 if self._holding else 1
                self.rejected += dropped
                self._dropped_since_good += dropped
                self.last_rejected_s = time_s
                self._holding = False
            else:
                self._release(accepted)
                self._holding = True
            self._last_s = max(self._last_s, time_s)
        if until_s - self._last_s >= self._shortest_gap_s:
            self._release(accepted)
        return accepted

    def _release(self, accepted: list[tuple[float, int]]) -> None:
        if self._holding:
            accepted.append((self._last_s, self._dropped_since_good))
            self._holding = False
            self._dropped_since_good = 0
