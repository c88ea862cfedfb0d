"""Builds a folder in the cache once, however many processes ask and however often they are interrupted."""

import contextlib
import fcntl
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from tierod.errors import SetupError
from tierod.resources import cache_dir

_COMPLETE_MARK = ".complete"
_STEP_TIMEOUT_S = 3600.0
_STOP_GRACE_S = 2.0
_LOG_TAIL_LINES = 20


@dataclass(frozen=True)
class Build:
    """A build in progress. `folder` is kept, `scratch` is not."""

    folder: Path
    scratch: Path
    log: Path
    lock: IO[str]

    def run(
        self,
        command: Sequence[str | Path],
        environment: Mapping[str, str],
        cure: str,
        stop_grace_s: float = _STOP_GRACE_S,
    ) -> None:
        """Runs one step with its output in the log. None of its processes outlives the call."""
        with self.log.open("a") as log:
            process = subprocess.Popen(
                command,
                cwd=self.scratch,
                env={**environment, "TMPDIR": str(self.scratch)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                pass_fds=[self.lock.fileno()],  # if we are killed outright, the lock lasts as long as the step
            )
            try:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_STEP_TIMEOUT_S)
            finally:
                _stop_group(process, stop_grace_s)
        if process.returncode != 0:
            tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-_LOG_TAIL_LINES:])
            raise SetupError(f"set-up failed. The end of {self.log}:\n{tail}\n{cure}")


def cached_folder(name: str, inputs: Sequence[str | bytes]) -> Path:
    """The place in the cache for what is built from `inputs`; other inputs give another place."""
    return cache_dir() / f"{name}-{hashlib.sha256(repr(list(inputs)).encode()).hexdigest()[:12]}"


def is_cached(path: str) -> bool:
    """Whether `path` lies in a folder that `cached_folder` names."""
    return re.match(re.escape(str(cache_dir())) + r"/\w+-[0-9a-f]{12}(/|$)", path) is not None


def is_built(folder: Path) -> bool:
    return (folder / _COMPLETE_MARK).exists()


def build_once(folder: Path, activity: str, steps: Callable[[Build], None]) -> None:
    """Has `steps` fill `folder`, unless that was finished before. What an interrupted build left is discarded."""
    if is_built(folder):
        return
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with Path(f"{folder}.lock").open("w") as lock:
            _acquire(lock, activity)
            if not is_built(folder):
                print(f"tierod: {activity} (first use only)", file=sys.stderr)
                _build(Build(folder, folder / "scratch", Path(f"{folder}.log"), lock), steps)
    except OSError as error:
        raise SetupError(
            f"{error.filename or folder}: {error.strerror}. Set TIEROD_CACHE to a writable folder with 1 GB free."
        ) from error


def _acquire(lock: IO[str], activity: str) -> None:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print(f"tierod: waiting for another process that is {activity}", file=sys.stderr)
        fcntl.flock(lock, fcntl.LOCK_EX)


def _build(build: Build, steps: Callable[[Build], None]) -> None:
    if build.folder.exists():
        shutil.rmtree(build.folder)
    build.scratch.mkdir(parents=True)
    build.log.write_text("")
    steps(build)
    shutil.rmtree(build.scratch)
    (build.folder / _COMPLETE_MARK).touch()


def _stop_group(process: subprocess.Popen[bytes], grace_s: float) -> None:
    # SIGTERM comes first because ninja keeps its compilers in other groups, and must get to stop them.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    deadline_s = time.monotonic() + grace_s
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
        while time.monotonic() < deadline_s:
            process.poll()
            os.killpg(process.pid, 0)
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
