"""Keeps track of every node's health."""

from tierod.records.status import Health, Level
from tierod.signals.timing import Watchdog

NEEDED = ("bridge", "steering", "brake", "wheel_speed", "imu", "odometry", "motion", "gate")
"""The car is not driven without these. They are listed from the hardware up, so that causes precede effects."""
SLIP = "slip"
"""Traction control needs it. A car that has none drives on without it, with a warning."""
IMU_OPTIONAL = ("vesc",)
"""Kinds of hardware that often have no IMU. The imu node then runs all the same, and gives a warning."""


class RollCall:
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
        """A driver that has gone may be replaced by another."""
        for name, watchdog in list(self._watchdogs.items()):
            if not (name in NEEDED or name == SLIP or watchdog.fresh(now)):
                del self._watchdogs[name], self._latest[name]

    def is_needed(self, health: Health) -> bool:
        return health.source in self._needed or health.level == Level.DRIVING
