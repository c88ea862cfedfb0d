"""How soon this process gets the processor. Each setting covers all its threads, and those that they start."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Above every ordinary program, and below the kernel's own threads, such as those that serve USB.
REAL_TIME_PRIORITY = 10
REAL_TIME_SWITCH = "TIEROD_REAL_TIME"


def _threads() -> Iterator[int]:
    return (int(thread.name) for thread in Path("/proc/self/task").iterdir())


def run_first() -> None:
    """Real-time priority, where the user may have it."""
    for thread in _threads():
        with suppress(OSError):
            os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(REAL_TIME_PRIORITY))


def run_last(niceness: int) -> None:
    for thread in _threads():
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, thread, niceness)
