"""A motion profile as it runs: Odin's timed list of commands, which expires into a stop."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from tierod.records.commands import DriveCommand, ProfileStep

MOST_STEPS = 1000


class RunningProfile:
    def __init__(self, steps: Sequence[ProfileStep], started_at: float) -> None:
        self._steps = steps
        self._ends = list(accumulate((step.duration_s for step in steps), initial=started_at))[1:]

    def command(self, now: float) -> DriveCommand | None:
        index = bisect_right(self._ends, now)
        return self._steps[index].command() if index < len(self._steps) else None


def profile_flaw(steps: Sequence[ProfileStep], longest_s: float) -> str:
    if len(steps) > MOST_STEPS:
        return f"it has {len(steps)} steps, and at most {MOST_STEPS} are taken"
    for number, step in enumerate(steps, start=1):
        if not all(map(math.isfinite, step)) or step.duration_s <= 0:
            return f"step {number} needs finite values and a duration above zero"
    total_s = sum(step.duration_s for step in steps)
    return f"it lasts {total_s:g} s, and safety.longest_profile_s is {longest_s:g}" if total_s > longest_s else ""
