"""How a part of the stack reports on itself, and hears that faults were reset."""

from typing import Protocol

from tierod.records.status import STATUS_PERIOD_S, Condition, Health, VehicleStatus
from tierod.signals.timing import Watchdog


class Part(Protocol):
    def condition(self, now: float) -> Condition: ...

    def reset(self) -> None: ...


class HealthReporter:
    def __init__(self, name: str, part: Part, instance: int = 0) -> None:
        self._name = name
        self._part = part
        self._instance = instance
        self._reset_count: int | None = None
        self._said: tuple[str, str] | None = None
        self._repeat = Watchdog(0.85 * STATUS_PERIOD_S)

    def on_status(self, status: VehicleStatus) -> None:
        # A count that falls is a restarted modes node, not a reset.
        if self._reset_count is not None and status.reset_count > self._reset_count:
            self._part.reset()
            self._said = None
        self._reset_count = status.reset_count

    def news(self, now: float) -> Health | None:
        """The part's health, if it has changed or is due again."""
        level, code, detail = self._part.condition(now)
        if (level, code) == self._said and self._repeat.fresh(now):
            return None
        self._said = (level, code)
        self._repeat.feed(now)
        return Health(self._name, level, code, detail, self._instance, self._reset_count or 0)
