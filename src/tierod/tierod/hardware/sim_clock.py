"""The time that watchdogs keep while the car is simulated.

A simulator falls behind on a busy computer, and its car then stands still in time. Watchdogs on the wall clock would
report faults that the car never had. So the simulator shares its time through eight bytes of memory, which costs the
nodes nothing to read. A small share of steady time is mixed in, so that a frozen simulator is still noticed.
"""

import mmap
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tierod.hardware.sim_socket import simulation_name

STEADY_SHARE = 0.05
_BYTES = 8


def _file(namespace: str) -> Path:
    folder = Path("/dev/shm")
    return (folder if folder.is_dir() else Path(tempfile.gettempdir())) / f"{simulation_name(namespace)}-clock"


def _map(path: Path, flags: int) -> "memoryview[float]":
    descriptor = os.open(path, os.O_RDWR | os.O_NOFOLLOW | flags, 0o600)
    try:
        os.ftruncate(descriptor, _BYTES)
        return memoryview(mmap.mmap(descriptor, _BYTES)).cast("d")
    finally:
        os.close(descriptor)


class SimClockSource:
    """The simulator's end. It counts on from what a killed simulator left, so that time never goes back."""

    def __init__(self, namespace: str) -> None:
        self._path = _file(namespace)
        self._seconds = _map(self._path, os.O_CREAT)

    def advance(self, dt_s: float) -> None:
        self._seconds[0] += dt_s

    def close(self) -> None:
        self._path.unlink(missing_ok=True)


class SimClock:
    """A node's end. Until the simulator is there, it keeps steady time."""

    def __init__(self, namespace: str) -> None:
        self._path = _file(namespace)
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
