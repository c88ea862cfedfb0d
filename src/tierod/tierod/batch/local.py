"""Does jobs on this computer's cores."""

import math
import os
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from tierod.batch.messages import Job, Result, Setup
from tierod.batch.runner import Runner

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
    def __init__(self, setup: Setup, size: int) -> None:
        self._runners = [Runner(setup) for _ in range(size)]
        self._idle: queue.LifoQueue[Runner] = queue.LifoQueue()
        for runner in self._runners:
            self._idle.put(runner)
        self._threads = ThreadPoolExecutor(size)
        self._closing = threading.Event()

    def work(self, jobs: Sequence[Job], keep_going: Callable[[], bool]) -> Iterator[tuple[int, Result]]:
        done: queue.SimpleQueue[Future[tuple[int, Result]]] = queue.SimpleQueue()
        for index, job in enumerate(jobs):
            self._threads.submit(self._do, index, job).add_done_callback(done.put)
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
        for runner in self._runners:
            runner.close()

    def _do(self, index: int, job: Job) -> tuple[int, Result]:
        runner = self._idle.get()
        try:
            return index, runner.do(job, lambda: not self._closing.is_set())
        finally:
            self._idle.put(runner)
