"""The time that watchdogs keep while the car is simulated.

On a busy computer the simulator or a node falls behind, and watchdogs on the wall clock would report faults that the
car never had. So the simulator shares its time through a page of memory, which costs the nodes nothing to read. Each
node notes there how far it has got, and the simulator waits a little for one that lags. A small share of steady time is
mixed in, so that a frozen simulator is still noticed.
"""

import mmap
import os
import time
from contextlib import suppress
from pathlib import Path

from tierod.hardware.sim_socket import simulation_file

STEADY_SHARE = 0.05
LARGEST_LAG_S = 0.13
# After this much steady time a lagging node is taken to be dead, and the car's time runs on without it.
PATIENCE_S = 1.0
# The first two hold the simulator's time and its stamp. Two nodes that share another only lose the waiting.
_SLOTS = 256


def _map(path: Path, flags: int) -> "memoryview[float]":
    descriptor = os.open(path, os.O_RDWR | os.O_NOFOLLOW | flags, 0o600)
    try:
        os.ftruncate(descriptor, 8 * _SLOTS)
        return memoryview(mmap.mmap(descriptor, 8 * _SLOTS)).cast("d")
    finally:
        os.close(descriptor)


class SimClockSource:
    """The simulator's end. It counts on from what a killed simulator left, so that time never goes back."""

    def __init__(self, namespace: str) -> None:
        self._path = simulation_file(namespace, "clock")
        self._seconds = _map(self._path, os.O_CREAT)
        self._advanced_at = time.monotonic()

    def may_advance(self) -> bool:
        due_s = self._seconds[0] - LARGEST_LAG_S
        if min(filter(None, self._seconds[2:].tolist()), default=due_s) >= due_s:
            return True
        lagging = [slot for slot, reached_s in enumerate(self._seconds[2:].tolist(), 2) if 0 < reached_s < due_s]
        if lagging and time.monotonic() - self._advanced_at < PATIENCE_S:
            return False
        for slot in lagging:
            self._seconds[slot] = 0.0
        return True

    def advance(self, dt_s: float, stamp_s: float = 0.0) -> None:
        self._seconds[0] += dt_s
        self._seconds[1] = stamp_s
        self._advanced_at = time.monotonic()

    def close(self) -> None:
        self._path.unlink(missing_ok=True)


class SimClock:
    """A node's end. Until the simulator is there, it keeps steady time."""

    def __init__(self, namespace: str) -> None:
        self._path = simulation_file(namespace, "clock")
        self._slot = 2 + os.getpid() % (_SLOTS - 2)
        self._attached: tuple[memoryview[float], float] | None = None

    def now(self) -> float:
        steady_s = time.monotonic()
        if self._attached is None:
            with suppress(FileNotFoundError):
                seconds = _map(self._path, 0)
                self._attached = (seconds, steady_s - seconds[0])
            return steady_s
        seconds, start_s = self._attached
        return STEADY_SHARE * steady_s + (1 - STEADY_SHARE) * (start_s + seconds[0])

    def note_arrival(self) -> None:
        """Only a message shows that a node keeps up. Its timers run on even while the middleware's threads lag."""
        if self._attached:
            seconds = self._attached[0]
            seconds[self._slot] = seconds[0]

    def stamp_s(self) -> float:
        """What a driver stamps an emulated device's readings with, in place of the system time."""
        return (self._attached[0][1] if self._attached else 0.0) or time.time()

    def leave(self) -> None:
        """The simulator need not wait for this node any more."""
        if self._attached:
            self._attached[0][self._slot] = 0.0
