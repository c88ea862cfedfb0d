"""The fork server's process. It loads the simulator once, and never runs the user's code itself.

Each job is done in a fork, which may crash, hang, print or start others without harm to the next job.
"""

import ctypes
import faulthandler
import gc
import mmap
import os
import pickle
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from pathlib import Path

from tierod.batch.execution.messages import Job, Result, Setup
from tierod.batch.execution.tasks import JobContext, warm_up
from tierod.batch.matrix.sources import tierod_digest
from tierod.errors import TierodError

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_MAX_RESULT_BYTES = 1 << 20  # over twice what the limits on a result's events and texts allow
_READ_OUTPUT_BYTES, _KEPT_OUTPUT_BYTES = 100_000, 3000
# faulthandler ends with this list, which is long enough to push out the traceback.
_MODULE_LIST = re.compile(rb"^Extension modules: .*\n?", re.MULTILINE)
_POLL_PERIOD_S, _EXIT_POLL_PERIOD_S = 0.1, 0.001
_TRACEBACK_S = 0.2


def serve(fd: int) -> None:
    """Ends when the client closes the connection, as it also does when it is killed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    os.set_inheritable(fd, False)
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)  # whatever a job starts then ends up as our child, where it can be found
    warm_up()
    gc.freeze()  # a collection in a fork would otherwise copy every page
    with ExitStack() as cleanup, suppress(EOFError, ConnectionError), Connection(fd) as client:
        setup: Setup = client.recv()
        root = "" if setup.files is None else _unpack(setup, cleanup)
        os.chdir(root + setup.folder)
        # Python tells a stale cache by size and whole seconds, and would miss a quick edit of a navigator.
        sys.dont_write_bytecode = True
        client.send(tierod_digest())
        while True:
            with closing(_Fork(client.recv(), setup, root, client)) as fork:
                result = fork.result()
            client.send(result)


def _unpack(setup: Setup, cleanup: ExitStack) -> str:
    """Lays the user's files out as they are at home, under a root of their own."""
    root = os.path.realpath(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tierod-batch-")))
    Path(root + setup.folder).mkdir(parents=True, exist_ok=True)
    for name, content in (setup.files or {}).items():
        copy = Path(root + os.path.normpath(name))
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
    # Ahead of any other version that this computer has installed.
    sys.path[:0] = [root + folder for folder in setup.import_roots]
    return root


class _Fork:
    """A job's process. Its heartbeat and its result come through shared memory, and what it prints through a pipe."""

    def __init__(self, job: Job, setup: Setup, root: str, client: Connection) -> None:
        self._job, self._root, self._client = job, root, client
        self._began_s = time.monotonic()
        self._heartbeat_s = memoryview(mmap.mmap(-1, 8)).cast("d")
        self._beat()
        self._pickled = mmap.mmap(-1, _MAX_RESULT_BYTES)
        self._output, self._output_ended = b"", False
        self._status: int | None = None
        self._output_fd, write_fd = os.pipe()
        os.set_blocking(self._output_fd, False)
        server_pid, self._pid = os.getpid(), os.fork()
        if not self._pid:
            try:
                client.close()
                _prepare(server_pid, write_fd)
                self._pickled.write(pickle.dumps(_run(job, JobContext(setup, root, self._beat))))
                os._exit(0)
            finally:
                os._exit(1)
        os.close(write_fd)

    def result(self) -> Result:
        result = self._wait()
        output = _MODULE_LIST.sub(b"", self._output)[-_KEPT_OUTPUT_BYTES:].decode(errors="replace")
        outcome, output = (text.replace(self._root, "") for text in (result.outcome, output))
        return replace(result, outcome=outcome, output=output, wall_s=time.monotonic() - self._began_s)

    def close(self) -> None:
        """Ends it, and all that it has started."""
        left = [self._pid] if self._status is None else _children()
        while left:
            for pid in left:
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
            left = _children()
        os.close(self._output_fd)

    def _beat(self) -> None:
        self._heartbeat_s[0] = time.monotonic()

    def _wait(self) -> Result:
        while self._status is None:
            if time.monotonic() - self._heartbeat_s[0] > self._job.stall_s:
                return self._hung(f"Hung: the simulation stood still for {self._job.stall_s:g} s (stall_s).")
            if time.monotonic() - self._began_s > self._job.timeout_s:
                return self._hung(f"Was not done after {self._job.timeout_s:g} s (timeout_s).")
            self._poll()
        if self._status == 0 and self._pickled[0]:
            result: Result = pickle.loads(self._pickled)
            return result
        if self._status < 0:
            return Result("crashed", f"Its process died of signal {-self._status} ({signal.strsignal(-self._status)}).")
        return Result("crashed", f"Its process ended itself with status {self._status}.")

    def _hung(self, outcome: str) -> Result:
        os.kill(self._pid, signal.SIGUSR2)  # makes it print the line that it is at
        until_s = time.monotonic() + _TRACEBACK_S
        while self._status is None and time.monotonic() < until_s:
            self._poll()
        return Result("hung", outcome)

    def _poll(self) -> None:
        """The pipe's end does not show that the process has ended, nor the other way round: it may have children."""
        if self._output_ended:
            ready = wait([self._client], _EXIT_POLL_PERIOD_S)
        else:
            ready = wait([self._client, self._output_fd], _POLL_PERIOD_S)
        if self._client in ready:
            raise EOFError  # the client says nothing during a job, so this is its end
        ended, status = os.waitpid(self._pid, os.WNOHANG)
        if ended:
            self._status = os.waitstatus_to_exitcode(status)
        with suppress(BlockingIOError):
            data = os.read(self._output_fd, 1 << 20)
            self._output, self._output_ended = (self._output + data)[-_READ_OUTPUT_BYTES:], not data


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


def _run(job: Job, context: JobContext) -> Result:
    try:
        result: Result = pickle.loads(job.task)(context)
        return result
    except TierodError as error:
        return Result("refused", str(error)[:2000])
    except BaseException as error:  # it may be a team's own code
        traceback.print_exc()
        return Result("crashed", f"{type(error).__name__}: {error}"[:500])


def _children() -> list[int]:
    with suppress(OSError):
        return [int(pid) for pid in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()]
    return []


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value))
