"""Tells presses of the autopilot button from the count that the car reports."""

from tierod.signals.timing import Watchdog

LONGEST_GAP_S = 1.0


class Button:
    def __init__(self) -> None:
        self._count: int | None = None
        self._heard = Watchdog(LONGEST_GAP_S)

    def update(self, count: int, now: float) -> tuple[bool, bool]:
        """Whether it was pressed, and whether that was one press just now, which alone may start a car.

        The first count, and one that has fallen because the device was opened again, are no press.
        """
        rise = 0 if self._count is None else count - self._count
        timely = self._heard.fresh(now)
        self._count = count
        self._heard.feed(now)
        return rise > 0, rise == 1 and timely
