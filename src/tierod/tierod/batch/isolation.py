"""Does one job in a forked process, which may crash, hang, print or start others without harm to the next job."""

import contextlib
import ctypes
import faulthandler
import mmap
import os
import pickle
import re
import resource
import signal
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import NoReturn

from tierod.batch.messages import Job, Result, Setup
from tierod.batch.work import Workplace
from tierod.errors import TierodError

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_READ_OUTPUT_BYTES, _KEPT_OUTPUT_BYTES = 100_000, 3000
# faulthandler ends with this list, which is long enough to push out the traceback.
_MODULE_LIST = re.compile(rb"^Extension modules: .*\n?", re.MULTILINE)
_POLL_PERIOD_S = 0.1
_LAST_POLL_PERIOD_S = 0.001
_TRACEBACK_S = 0.2


class AbandonedError(Exception):
    """Nobody waits for the result any more."""


def adopt_orphans() -> None:
    """Whatever a job starts then ends up as this process's child, where it can be found."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def do_isolated(job: Job, setup: Setup, root: str, parent: Connection) -> Result:
    began_s, server_pid = time.monotonic(), os.getpid()
    progress = memoryview(mmap.mmap(-1, 8)).cast("d")  # shared with the fork
    (answer_fd, answer_end), (output_fd, output_end) = os.pipe(), os.pipe()
    if not (pid := os.fork()):
        try:
            parent.close()
            _prepare(server_pid, output_end)
            _answer(job, Workplace(setup, root, lambda value: progress.__setitem__(0, value)), answer_end)
        finally:
            os._exit(1)
    os.close(answer_end)
    os.close(output_end)
    child = _Child(pid, answer_fd, output_fd, parent)
    try:
        result = _watch(child, job, lambda: progress[0])
    finally:
        child.end()
    output = _MODULE_LIST.sub(b"", child.output)[-_KEPT_OUTPUT_BYTES:].decode(errors="replace")
    if root:
        result, output = replace(result, outcome=result.outcome.replace(root, "")), output.replace(root, "")
    return replace(result, output=output, wall_s=time.monotonic() - began_s)


class _Child:
    def __init__(self, pid: int, answer_fd: int, output_fd: int, parent: Connection) -> None:
        self.pid, self._answer_fd, self._output_fd, self._parent = pid, answer_fd, output_fd, parent
        self._open = [answer_fd, output_fd]
        self.answer = self.output = b""
        self.status: int | None = None

    def glance(self) -> None:
        """A pipe's end does not show that the child has ended, nor the other way round: it may have children."""
        self._read(_POLL_PERIOD_S if self._answer_fd in self._open else _LAST_POLL_PERIOD_S)
        ended, status = os.waitpid(self.pid, os.WNOHANG)
        if ended:
            self.status = os.waitstatus_to_exitcode(status)
            self._read(0)

    def show_where_it_is(self) -> None:
        os.kill(self.pid, signal.SIGUSR2)
        until_s = time.monotonic() + _TRACEBACK_S
        while self.status is None and time.monotonic() < until_s:
            self.glance()

    def end(self) -> None:
        left = [self.pid] if self.status is None else _children()
        while left:
            for pid in left:
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
            left = _children()
        os.close(self._answer_fd)
        os.close(self._output_fd)

    def _read(self, timeout_s: float) -> None:
        for ready in wait([self._parent, *self._open], timeout_s):
            if not isinstance(ready, int):
                raise AbandonedError  # the parent says nothing during a job, so this is its end
            data = os.read(ready, 1 << 20)
            if not data:
                self._open.remove(ready)
            elif ready == self._answer_fd:
                self.answer += data
            else:
                self.output = (self.output + data)[-_READ_OUTPUT_BYTES:]


def _watch(child: _Child, job: Job, progress: Callable[[], float]) -> Result:
    began_s = moved_s = time.monotonic()
    reached = 0.0
    while child.status is None:
        now_s = time.monotonic()
        if progress() != reached:
            reached, moved_s = progress(), now_s
        stalled = now_s - moved_s > job.stall_s
        if stalled or now_s - began_s > job.timeout_s:
            child.show_where_it_is()
            if stalled:
                return Result("hung", f"Hung: the simulation stood still for {job.stall_s:g} s (stall_s).")
            return Result("hung", f"Was not done after {job.timeout_s:g} s (timeout_s).")
        child.glance()
    if child.status == 0 and child.answer:
        result: Result = pickle.loads(child.answer)
        return result
    if child.status < 0:
        return Result("crashed", f"Its process died of signal {-child.status} ({signal.strsignal(-child.status)}).")
    return Result("crashed", f"Its process ended itself with status {child.status}.")


def _prepare(server_pid: int, output_fd: int) -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != server_pid:  # it died before the request was in place
        os._exit(1)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a thousand crashes must not fill the disk
    os.dup2(output_fd, 1)
    os.dup2(output_fd, 2)
    faulthandler.enable(2)
    faulthandler.register(signal.SIGUSR2, 2)


def _answer(job: Job, place: Workplace, answer_fd: int) -> NoReturn:
    try:
        result = pickle.loads(job.work)(place)
    except TierodError as error:
        result = Result("refused", str(error)[:2000])
    except BaseException as error:  # it may be a team's own code
        traceback.print_exc()
        result = Result("crashed", f"{type(error).__name__}: {error}"[:500])
    with os.fdopen(answer_fd, "wb") as answer:
        pickle.dump(result, answer)
    os._exit(0)


def _children() -> list[int]:
    with contextlib.suppress(OSError):
        return [int(pid) for pid in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()]
    return []


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value))
