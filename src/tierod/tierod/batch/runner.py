"""Keeps one fork server, and has it do one job at a time."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from tierod.batch.messages import Job, Result, Setup
from tierod.batch.sources import import_path
from tierod.errors import SetupError

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from tierod.toolchain.compiled import use_compiled; use_compiled(); "
    "from tierod.batch.fork_server import serve; serve(int(sys.argv[2]))"
)
# Each run has one core, a process with threads cannot be forked safely, and sets must not differ in their order.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_POLL_PERIOD_S = 0.1
_GRACE_S = 5.0


class StoppedError(Exception):
    """The job was given up, as asked."""


class Runner:
    """For one thread at a time. The server starts with the first job, and again if it dies."""

    def __init__(self, setup: Setup, tierod_digest: str | None = None) -> None:
        """With `tierod_digest`, the server must have the very same tierod."""
        self._setup, self._digest = setup, tierod_digest
        self._server: _Server | None = None

    def do(self, job: Job, keep_going: Callable[[], bool]) -> Result:
        for _ in range(2):  # the first death may have had nothing to do with this job
            try:
                result: Result = (self._server or self._start(keep_going)).ask(job, keep_going)
                return result
            except (EOFError, ConnectionError):
                self.close()
            except BaseException:
                self.close()
                raise
        return Result("crashed", "The process that watched over it died, twice.")

    def close(self) -> None:
        if self._server:
            self._server.close()
            self._server = None

    def _start(self, keep_going: Callable[[], bool]) -> "_Server":
        try:
            server = self._server = _Server()
        except OSError as error:
            raise SetupError(f"a process for the runs cannot be started: {error.strerror}. Use fewer jobs.") from None
        try:
            digest = server.ask(self._setup, keep_going)
        except (EOFError, ConnectionError):
            if not (cause := server.last_words()):
                raise  # it was killed
            raise SetupError(f"the simulator does not start on {os.uname().nodename}: {cause}") from None
        if self._digest not in (None, digest):
            raise SetupError(
                f"the worker on {os.uname().nodename} has another tierod than the computer that started the batch. "
                "Install the same one on both, and restart the workers."
            )
        return server


class _Server:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed in close)
        with theirs:
            # In a session of its own, it outlives a signal to the batch's process group, and can tidy up after it.
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-c", _START, json.dumps(import_path()), str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
                env=os.environ | _ENVIRONMENT,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )

    def ask(self, question: object, keep_going: Callable[[], bool]) -> Any:
        self._connection.send(question)
        while not self._connection.poll(_POLL_PERIOD_S):
            if not keep_going():
                raise StoppedError
        return self._connection.recv()

    def last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_S)
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]

    def close(self) -> None:
        self._connection.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_S)
        if self._process.returncode != 0:  # so it has not tidied up
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        self._errors.close()
