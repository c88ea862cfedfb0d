"""Keeps the stack's processes running for `tierod up`: it shows their logs, and restarts the bridge.

It is a program apart, which imports next to nothing, since it stays in memory for as long as the car runs.
"""

import json
import os
import signal
import sys
import time
from pathlib import Path
from typing import NamedTuple, NoReturn

from tierod.errors import InputError, TierodError
from tierod.processes.group import ProcessGroup, describe_status
from tierod.processes.interrupts import StopRequest

POLL_PERIOD_S = 0.1
RESTART_DELAY_S = 0.5
_PLAN = "TIEROD_SUPERVISOR_PLAN"
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Process(NamedTuple):
    label: str
    command: list[str]
    restarted: bool
    vital: bool


def hand_over(processes: list[Process], environment: dict[str, str], log_dir: str, stop: StopRequest) -> NoReturn:
    """Replaces this program with the supervisor."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)  # until it is ready for them
    if stop.requested:
        sys.exit(0)
    sys.stdout.flush()
    plan = json.dumps([log_dir, processes])
    os.execve(sys.executable, [sys.executable, "-m", "tierod.stack.supervisor"], {**environment, _PLAN: plan})


class _Echo:
    """Shows what is added to the logs. The nodes write to files, so that a stalled terminal cannot stall them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._shown_bytes: dict[Path, int] = {}

    def follow(self, label: str) -> None:
        self._shown_bytes[self._folder / f"{label}.log"] = 0

    def show_added(self) -> None:
        for path, shown in self._shown_bytes.items():
            try:
                if path.stat().st_size > shown:
                    with path.open("rb") as log:
                        log.seek(shown)
                        added = log.read()
                    self._shown_bytes[path] += len(added)
                    print(added.decode(errors="replace"), end="", file=sys.stderr, flush=True)
            except OSError:  # a log that was deleted, or a terminal that has gone, is no reason to stop the car
                continue


class _Supervisor:
    def __init__(self, group: ProcessGroup, echo: _Echo) -> None:
        self._group, self._echo = group, echo
        self._started: dict[str, Process] = {}
        self._restarts: list[tuple[float, Process]] = []

    def start(self, process: Process) -> None:
        earlier = sum(each is process for each in self._started.values())
        label = f"{process.label}.{earlier + 1}" if earlier else process.label
        self._started[label] = process
        self._echo.follow(label)
        self._group.start(label, process.command)

    def look(self) -> int:
        """An exit status if the stack cannot go on, or 0."""
        ended = self._group.exited()
        self._echo.show_added()
        for label, status in ended.items():
            process = self._started[label]
            print(f"tierod: the {process.label} node {describe_status(status)}", file=sys.stderr, flush=True)
            # After any other loss the rest stay up, to stop the car and to say why.
            if status == InputError.exit_status:
                return status
            if process.vital:
                return 1
            if process.restarted:
                self._restarts.append((time.monotonic() + RESTART_DELAY_S, process))
        while self._restarts and self._restarts[0][0] <= time.monotonic():
            self.start(self._restarts.pop(0)[1])
        return 0


def _supervise(processes: list[Process], folder: Path, stop: StopRequest) -> int:
    echo, status = _Echo(folder), 0
    with ProcessGroup(folder) as group:
        supervisor = _Supervisor(group, echo)
        for process in processes:
            supervisor.start(process)
        print(f"Starting the nodes, with logs in {folder}. Ctrl-C stops them.", flush=True)
        while not (stop.requested or status):
            time.sleep(POLL_PERIOD_S)
            status = supervisor.look()
    echo.show_added()
    return status


if __name__ == "__main__":
    with StopRequest(final=True) as request:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        log_folder, planned = json.loads(os.environ.pop(_PLAN))
        try:
            sys.exit(_supervise([Process(*each) for each in planned], Path(log_folder), request))
        except TierodError as error:
            print(f"tierod: {error}", file=sys.stderr)
            sys.exit(error.exit_status)
