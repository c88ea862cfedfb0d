"""What both simulators offer for seeing the world."""

from collections.abc import Collection
from typing import Protocol

from tierod.records.perception import Reading


class Sight(Protocol):
    def watch(self, sensors: Collection[str]) -> None:
        """Runs these sensors from now on, and no others. All are off at first, since they are costly."""

    def readings(self, time_s: float) -> list[Reading]:
        """Those taken since the last call, free of noise. It is called after every step of the body."""
