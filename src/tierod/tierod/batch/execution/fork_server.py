"""Starts a fork server, and sends it jobs. The server's own side is in `isolation`.

A library's process pool will not do: it sees no stalled simulation, and leaves running what a job has started.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import IO, Any

from tierod.batch.execution.messages import Job, Result, Setup
from tierod.batch.matrix.sources import import_path
from tierod.errors import SetupError

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from tierod.toolchain.compiled import use_compiled; use_compiled(); "
    "from tierod.batch.execution.isolation import serve; serve(int(sys.argv[2]))"
)
# Each run has one core, a process with threads cannot be forked safely, and sets must not differ in their order.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_POLL_PERIOD_S = 0.1
_GRACE_S = 5.0


class ForkServer:
    """Runs one job at a time, in a fork of a process that starts with the first job, and again if it dies."""

    def __init__(self, setup: Setup, tierod_digest: str | None = None) -> None:
        """With `tierod_digest`, the server must have the very same tierod."""
        self._setup, self._digest = setup, tierod_digest
        self._server: tuple[subprocess.Popen[bytes], Connection] | None = None

    def run(self, job: Job, keep_going: Callable[[], bool]) -> Result:
        """Raises CancelledError once `keep_going` says no."""
        for _ in range(2):  # the first death may have had nothing to do with this job
            try:
                if not self._server:
                    self._start(keep_going)
                result: Result = self._request(job, keep_going)
                return result
            except (EOFError, ConnectionError):
                self.close()
            except BaseException:
                self.close()
                raise
        return Result("crashed", "The process that watched over it died, twice.")

    def close(self) -> None:
        if not self._server:
            return
        (process, connection), self._server = self._server, None
        connection.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_S)
        if process.returncode != 0:  # so it has not tidied up
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _start(self, keep_going: Callable[[], bool]) -> None:
        with ExitStack() as files:
            try:
                errors = files.enter_context(tempfile.TemporaryFile())
                self._server = _spawn(errors)
                digest = self._request(self._setup, keep_going)
            except (EOFError, ConnectionError):
                self.close()
                errors.seek(0)
                if cause := errors.read().decode(errors="replace").strip().rpartition("\n")[2]:
                    raise SetupError(f"the simulator does not start on {os.uname().nodename}: {cause}") from None
                raise  # it was killed
            except OSError as error:
                cause = f"a process for the runs cannot be started: {error.strerror}"
                raise SetupError(f"{cause}. Use fewer jobs.") from None
        if self._digest not in (None, digest):
            raise SetupError(
                f"the worker on {os.uname().nodename} has another tierod than the computer that started the batch. "
                "Install the same one on both, and restart the workers."
            )

    def _request(self, message: Setup | Job, keep_going: Callable[[], bool]) -> Any:
        assert self._server
        _, connection = self._server
        connection.send(message)
        while not connection.poll(_POLL_PERIOD_S):
            if not keep_going():
                raise CancelledError
        return connection.recv()


def _spawn(errors: IO[bytes]) -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = Pipe()
    with theirs:
        # In a session of its own, it outlives a signal to the batch's process group, and can tidy up after it.
        process = subprocess.Popen(
            [sys.executable, "-u", "-c", _START, json.dumps(import_path()), str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=os.environ | _ENVIRONMENT,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    return process, ours
