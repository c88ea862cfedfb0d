"""The two kinds of time.

Stamps come with the sensors and drive the maths; they can jump, as the system time or /clock does.
`now` drives the watchdogs. It is steady time, or a simulated car's own, and only ever advances.
"""

import math

LONGEST_STEP_S = 0.5


class StampSteps:
    """Turns stamps into time steps that are safe to integrate over."""

    def __init__(self) -> None:
        self._last_s = math.nan
        self._assumed_s = 0.0
        self.elapsed_s = 0.0

    def step(self, stamp_s: float, usual_s: float) -> float:
        """The time since the last stamp, or `usual_s` if the clock stood still or jumped."""
        step_s = stamp_s - self._last_s
        self._last_s = stamp_s
        if 0.0 < step_s <= LONGEST_STEP_S and not self._assumed_s:
            self.elapsed_s += step_s
            return step_s
        assumed_s, self._assumed_s = self._assumed_s, self._assumed_s + usual_s if step_s == 0 else 0.0
        if not 0 < step_s <= LONGEST_STEP_S:
            step_s = usual_s
        elif assumed_s:
            # A coarse clock catches up with time that has been counted already.
            step_s = max(step_s - assumed_s, usual_s)
        self.elapsed_s += step_s
        return step_s


class Watchdog:
    """Knows whether something has been heard from lately."""

    def __init__(self, timeout_s: float) -> None:
        self.timeout_s = timeout_s
        self.heard = False
        self._deadline_s = -math.inf

    def feed(self, now: float) -> None:
        self.heard = True
        self._deadline_s = now + self.timeout_s

    def expire(self) -> None:
        self._deadline_s = -math.inf

    def was_lost(self, now: float) -> bool:
        return self.heard and now >= self._deadline_s

    def fresh(self, now: float) -> bool:
        return now < self._deadline_s
