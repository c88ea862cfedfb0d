"""Keeps watch on one of a node's inputs."""

from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.timing import Watchdog

COMPLAINT_S = 5.0


class Input(Watchdog):
    """Counts the samples that are refused. Only good ones keep the input fresh."""

    def __init__(self, name: str, timeout_s: float) -> None:
        super().__init__(timeout_s)
        self._name = name
        self._recent_refusal = Watchdog(COMPLAINT_S)
        self.rejected = 0

    def accept(self, valid: bool, now: float) -> bool:
        if valid:
            self.heard, self._deadline_s = True, now + self.timeout_s
        else:
            self.rejected += 1
            self._recent_refusal.feed(now)
        return valid

    def fresh(self, now: float) -> bool:
        # Not inherited, because Python is much quicker in a method that meets only one class.
        return now < self._deadline_s

    def refusing(self, now: float) -> bool:
        return self._recent_refusal.fresh(now)

    def condition(self, now: float) -> Condition:
        if now < self._deadline_s and not self.rejected:
            return HEALTHY
        refusing = self.refusing(now)
        if not self.fresh(now):
            what = "gives only invalid values" if refusing else "has gone silent" if self.heard else "is not heard yet"
            return Condition(Level.WAITING, "input_lost", f"{self._name} {what}")
        if refusing:
            return Condition(Level.WARNING, "invalid_input", f"{self.rejected} invalid values from {self._name}")
        return HEALTHY

    def reset(self) -> None:
        self._recent_refusal.expire()


def first_complaint(now: float, *inputs: Input) -> Condition:
    """A missing input comes before one that is merely noisy."""
    worst = HEALTHY
    for each in inputs:
        condition = each.condition(now)
        if condition is HEALTHY:
            continue
        if condition.level == Level.WAITING:
            return condition
        if worst is HEALTHY:
            worst = condition
    return worst
