"""Runs jobs on this computer's cores."""

import math
import os
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from tierod.batch.execution.fork_server import ForkServer
from tierod.batch.execution.messages import Job, Result, Setup

_POLL_PERIOD_S = 0.1
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """Those that this process may run on, or fewer if its container has a quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class LocalPool:
    """Runs `size` jobs at once, each through a thread and a fork server."""

    def __init__(self, setup: Setup, size: int) -> None:
        self._idle: queue.LifoQueue[ForkServer] = queue.LifoQueue()
        for _ in range(size):
            self._idle.put(ForkServer(setup))
        self._threads = ThreadPoolExecutor(size)
        self._closing = threading.Event()

    def run(self, jobs: Sequence[Job], keep_going: Callable[[], bool]) -> Iterator[tuple[int, Result]]:
        done: queue.SimpleQueue[Future[tuple[int, Result]]] = queue.SimpleQueue()
        for index, job in enumerate(jobs):
            self._threads.submit(self._run, index, job).add_done_callback(done.put)
        left = len(jobs)
        while left and keep_going():
            try:
                future = done.get(timeout=_POLL_PERIOD_S)
            except queue.Empty:
                continue
            left -= 1
            yield future.result()

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()

    def _run(self, index: int, job: Job) -> tuple[int, Result]:
        server = self._idle.get()
        try:
            return index, server.run(job, lambda: not self._closing.is_set())
        finally:
            self._idle.put(server)
