"""A Dask cluster of real processes that only this computer can reach."""

import json
import os
import signal
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from tierod.errors import SetupError
from tierod.processes.group import ProcessGroup

_ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_LONGEST_START_S = 90.0


class LoopbackCluster:
    """Its processes are the group's, and end with it. The system chooses every port."""

    def __init__(self, group: ProcessGroup, folder: Path, environment: Mapping[str, str] | None = None) -> None:
        self._group, self._folder, self._environment = group, folder, environment
        self._file = folder / "scheduler.json"
        self._start("scheduler", "dask_scheduler", "--port", "0")

    @property
    def address(self) -> str:
        self._wait("scheduler", lambda _: "address" in json.loads(self._file.read_text()))
        return str(json.loads(self._file.read_text())["address"])

    def add_workers(self, *names: str) -> None:
        """Each has one thread, and no nanny that would start it again."""
        for name in names:
            self._start(name, "dask_worker", "--no-nanny", "--nthreads", "1", "--local-directory", str(self._folder))
        for name in names:
            self._wait(name, lambda worker: "Registered to" in self._group.log_tail(worker))

    def kill(self, name: str) -> None:
        os.kill(self._group.pid(name), signal.SIGKILL)

    def _start(self, name: str, program: str, *options: str) -> None:
        argv = [sys.executable, "-m", f"distributed.cli.{program}", "--scheduler-file", str(self._file)]
        self._group.start(name, [*argv, *_ON_LOOPBACK, *options], self._environment, self._folder)

    def _wait(self, name: str, is_ready: Callable[[str], bool]) -> None:
        deadline_s = time.monotonic() + _LONGEST_START_S
        while time.monotonic() < deadline_s and name not in self._group.exited():
            with suppress(FileNotFoundError, ValueError):
                if is_ready(name):
                    return
            time.sleep(0.05)
        raise SetupError(f"Dask's {name} did not start: {self._group.log_tail(name, 3)}")
