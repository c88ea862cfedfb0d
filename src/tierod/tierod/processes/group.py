"""Starts programs, watches them, and leaves none behind."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path

from tierod.errors import InputError, SetupError
from tierod.processes import sweeper, tether
from tierod.processes.interrupts import StopRequest

_BARE_PYTHON = (sys.executable, "-I", "-S")
_KILL_WAIT_S = 2.0
_TAIL_BYTES = 16384


class ProcessGroup:
    """Named child processes that end together, at the latest soon after this process does.

    Each has a session of its own, so the terminal's Ctrl-C reaches only the supervisor. Output goes to
    `log_dir/NAME.log`, or to our own output without a `log_dir`. `grace_s` is the time from SIGTERM to SIGKILL.
    """

    def __init__(self, log_dir: Path | None, grace_s: float = 3.0) -> None:
        self._log_dir = log_dir
        self._grace_s = grace_s
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._logs: dict[str, Path] = {}
        self._reported: set[str] = set()
        self._sweeper: subprocess.Popen[bytes] | None = None
        # The parent-death signal fires when the forking *thread* ends, so fork from one that lasts until stop().
        self._starter = ThreadPoolExecutor(max_workers=1, thread_name_prefix="process-starter")

    def __enter__(self) -> "ProcessGroup":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(
        self, name: str, argv: Sequence[str], env: Mapping[str, str] | None = None, log_dir: Path | None = None
    ) -> None:
        """Runs `argv` with `env` as its whole environment, or with ours. `log_dir` takes the place of the group's."""
        if name in self._children:
            raise ValueError(f"a process named {name} was already started")
        if shutil.which(argv[0], path=os.pathsep.join(os.get_exec_path(env))) is None:
            raise SetupError(f"cannot start {name}: {argv[0]} is not an installed program. Run `tierod doctor`.")
        self._starter.submit(self._spawn, name, argv, env, log_dir or self._log_dir).result()

    def pid(self, name: str) -> int:
        return self._children[name].pid

    def exited(self) -> dict[str, int]:
        """The exit status of each child that has ended since the last call; -N means killed by signal N."""
        ended = {}
        for name, child in list(self._children.items()):
            if name not in self._reported:
                status = _peek_status(child.pid) if child.returncode is None else child.returncode
                if status is not None:
                    ended[name] = status
        self._reported.update(ended)
        return ended

    def log_tail(self, name: str, lines: int = 20) -> str:
        """The last lines that a child wrote; empty when there is no log."""
        if name not in self._logs:
            return ""
        try:
            with self._logs[name].open("rb") as log:
                log.seek(max(0, log.seek(0, os.SEEK_END) - _TAIL_BYTES))
                return "\n".join(log.read().decode(errors="replace").splitlines()[-lines:])
        except OSError:
            return ""

    def cut_logs(self, above_bytes: int, to_bytes: int) -> None:
        """Keeps a child that floods its log from filling the disk. The start stays, and new lines follow it."""
        for log in self._logs.values():
            with suppress(OSError):
                if log.stat().st_size > above_bytes:
                    os.truncate(log, to_bytes)

    def end(self, *names: str) -> None:
        """Ends these children and whatever they started. One started again under its name adds to the same log."""
        children = [self._children[name] for name in names]
        self._signal(children)
        for name, child in zip(names, children, strict=True):
            self._tell_sweeper(-child.pid)
            del self._children[name]
            self._reported.discard(name)
        _collect(children)

    def stop(self) -> None:
        """Ends every child and whatever it started. Further signals do not cut this short."""
        with StopRequest() if threading.current_thread() is threading.main_thread() else nullcontext():
            with suppress(RuntimeError):  # already stopped
                self._starter.submit(int).result()  # an interrupted start() may still be under way
            children = [child for child in self._children.values() if child.returncode is None]
            self._signal(children)
            if self._sweeper is not None:
                self._sweeper.kill()
                self._sweeper.communicate()
                self._sweeper = None
            _collect(children)
            self._starter.shutdown()

    def _signal(self, children: Sequence[subprocess.Popen[bytes]]) -> None:
        groups = [child.pid for child in children if child.returncode is None]
        sweeper.end_groups(groups, self._grace_s, lambda pid: _peek_status(pid) is None)

    def _spawn(self, name: str, argv: Sequence[str], env: Mapping[str, str] | None, log_dir: Path | None) -> None:
        if self._sweeper is None:
            self._sweeper = subprocess.Popen(
                [*_BARE_PYTHON, sweeper.__file__, str(self._grace_s)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,
            )
        with ExitStack() as files:
            log = None
            if log_dir is not None:
                path = log_dir / f"{name}.log"
                try:
                    log_dir.mkdir(parents=True, exist_ok=True)
                    if self._logs.get(name) != path:
                        path.write_bytes(b"")
                    log = files.enter_context(path.open("ab"))
                    self._logs[name] = path
                except OSError as error:
                    raise InputError(f"{path}: cannot write: {error.strerror}. Choose another folder.") from error
            child = self._children[name] = subprocess.Popen(
                tethered(argv),
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._tell_sweeper(child.pid)

    def _tell_sweeper(self, group: int) -> None:
        if self._sweeper and self._sweeper.stdin:
            with suppress(BrokenPipeError):  # someone killed the sweeper; the tether still holds
                self._sweeper.stdin.write(b"%d\n" % group)


def tethered(argv: Sequence[str]) -> list[str]:
    """The same command, made to get SIGTERM when the thread that starts it ends."""
    return [*_BARE_PYTHON, tether.__file__, str(os.getpid()), *argv]


def describe_status(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"


def _collect(children: Sequence[subprocess.Popen[bytes]]) -> None:
    for child in children:
        with suppress(subprocess.TimeoutExpired):  # stuck in a driver; it dies when the kernel lets go
            child.wait(_KILL_WAIT_S)


def _peek_status(pid: int) -> int | None:
    """Leaves the child unreaped, so that its id cannot pass to a stranger before stop() signals its group."""
    result = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    if result is None:
        return None
    return result.si_status if result.si_code == os.CLD_EXITED else -result.si_status
