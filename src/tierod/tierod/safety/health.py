"""How each part reports its health, and how the modes node keeps track of them all."""

from typing import Protocol

from tierod.records.status import STATUS_PERIOD_S, Condition, Health, Level, VehicleStatus
from tierod.signals.timing import Watchdog

NEEDED = ("bridge", "steering", "brake", "wheel_speed", "imu", "odometry", "motion", "gate")
"""The car is not driven without these. They are listed from the hardware up, so that causes precede effects."""
SLIP = "slip"
"""Traction control needs it. A car that has none drives on without it, with a warning."""


class Part(Protocol):
    """What the modes node supervises."""

    def condition(self, now: float) -> Condition: ...

    def reset(self) -> None: ...


class HealthReporter:
    """Reports one part's health, and passes resets on to it."""

    def __init__(self, name: str, part: Part, instance: int = 0) -> None:
        self.name = name
        self._part = part
        self.instance = instance
        self._reset_count: int | None = None
        self._said: tuple[str, str] | None = None
        self._repeat = Watchdog(0.85 * STATUS_PERIOD_S)

    def on_status(self, status: VehicleStatus) -> None:
        # A count that falls is a restarted modes node, not a reset.
        if self._reset_count is not None and status.reset_count > self._reset_count:
            self._part.reset()
            self._said = None
        self._reset_count = status.reset_count

    def report(self, now: float) -> Health | None:
        """The part's health, if it has changed or is due again."""
        level, code, detail = self._part.condition(now)
        if (level, code) == self._said and self._repeat.fresh(now):
            return None
        self._said = (level, code)
        self._repeat.feed(now)
        return Health(self.name, level, code, detail, self.instance, self._reset_count or 0)


class RollCall:
    """Keeps track of every node's health."""

    def __init__(self, timeout_s: float, slip_needed: bool = False) -> None:
        self._needed = (*NEEDED, SLIP) if slip_needed else NEEDED
        self._timeout_s = timeout_s
        self._latest: dict[str, Health] = {}
        self._watchdogs = {name: Watchdog(timeout_s) for name in self._needed}

    def on_health(self, health: Health, now: float) -> Health | None:
        """What the same node said before."""
        before = self._latest.get(health.source)
        self._latest[health.source] = health
        if health.source not in self._watchdogs:
            self._watchdogs[health.source] = Watchdog(self._timeout_s)
        self._watchdogs[health.source].feed(now)
        return before

    def everyone(self, now: float) -> list[Health]:
        """A needed node that is silent is listed as waiting, and the slip node as a warning. Others are left out."""
        answers = []
        for name, watchdog in self._watchdogs.items():
            if watchdog.fresh(now):
                answers.append(self._latest[name])
            elif not watchdog.heard:
                answers.append(Health(name, Level.WAITING, "node_missing", f"the {name} node has not started", 0, 0))
            elif (needed := self.is_needed(self._latest[name])) or name == SLIP:
                level = Level.WAITING if needed else Level.WARNING
                answers.append(Health(name, level, "node_lost", f"the {name} node has gone silent", 0, 0))
        return answers

    def excuse_the_silent(self, now: float) -> None:
        """A navigation node that has gone may be replaced by another."""
        for name, watchdog in list(self._watchdogs.items()):
            if not (name in NEEDED or name == SLIP or watchdog.fresh(now)):
                del self._watchdogs[name], self._latest[name]

    def is_needed(self, health: Health) -> bool:
        return health.source in self._needed or health.level == Level.DRIVING
