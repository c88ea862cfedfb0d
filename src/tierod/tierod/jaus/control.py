"""Which client is in control, and whether its messages come in order."""

from collections import defaultdict
from typing import NamedTuple

from tierod.jaus.frames import JausId
from tierod.signals.timing import Watchdog

UNNUMBERED = 0  # what OpenJAUS puts in every command


class Client(NamedTuple):
    host: str
    port: int
    id: JausId

    def __str__(self) -> str:
        return f"{self.id} at {self.host}:{self.port}"


def sequence_gap(sequence: int, earlier: int) -> int:
    """How far the first is ahead of the second, on a 16-bit counter that wraps."""
    return (sequence - earlier + 2**15) % 2**16 - 2**15


class Control:
    """One client's time in control."""

    def __init__(self, client: Client, authority: int, sequence: int, timeout_s: float, now: float) -> None:
        self.client, self.authority = client, authority
        self.link = Watchdog(timeout_s)
        self.link.feed(now)
        self._numbered = sequence != UNNUMBERED
        # These count on past 65535, since a client may send a whole round of messages between two of one kind.
        self._newest = sequence
        self._newest_of: dict[str, int] = defaultdict(lambda: sequence)

    def in_order(self, kind: str, sequence: int, now: float) -> bool:
        """Notes a message. Only one of its own kind makes it out of date, and a repeat is no sign of life."""
        if sequence == UNNUMBERED:
            self.link.feed(now)
            return True
        count = self._newest + sequence_gap(sequence, self._newest) if self._numbered else sequence
        self._numbered = True
        if count > self._newest:
            self._newest = count
            self.link.feed(now)
        if count <= self._newest_of[kind]:
            return False
        self._newest_of[kind] = count
        return True
