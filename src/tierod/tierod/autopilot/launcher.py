"""The autopilot's files and processes. Whatever may take time is done on another thread, and answers by a future."""

import itertools
import os
import shlex
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from json import dumps
from pathlib import Path

from tierod.autopilot.conf import RECORDER, ConfNode, read_conf
from tierod.autopilot.packages import matches
from tierod.autopilot.usb import find_conf
from tierod.errors import InputError
from tierod.files.text import MEGABYTE
from tierod.processes.group import ProcessGroup, describe_status

# Less than `tierod up` gives the autopilot node itself.
GRACE_S = 2.5
LARGEST_LOG_BYTES = 20 * MEGABYTE
RECORDING = "recording"
RECORDER_WAIT_S = 10.0
_POLL_PERIOD_S = 0.05


@dataclass(frozen=True)
class LauncherSettings:
    """Where the conf is looked for, and what it may start."""

    log_dir: Path
    conf: Path | None = None
    """None searches the USB drives."""
    allowed: Sequence[str] = ()
    kept: Sequence[str] = ()
    namespace: str = "/"
    car_arguments: Sequence[str] = ()
    recorder: Sequence[str] = (sys.executable, "-m", "tierod.nodes.recorder")


@dataclass(frozen=True)
class _Running:
    command: list[str]
    kept: bool
    folder: Path


class Launcher:
    """Starts and stops the nodes that autopilot.conf lists."""

    def __init__(self, settings: LauncherSettings) -> None:
        self._settings = settings
        self._group = ProcessGroup(None, GRACE_S)
        self._running: dict[str, _Running] = {}
        self._dead: set[str] = set()
        self._unreported: dict[str, int] = {}
        self._ending = threading.Event()
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="autopilot")
        self._last_job: Future[Path] | Future[None] | None = None

    def read(self) -> Future[list[ConfNode]]:
        future: Future[list[ConfNode]] = Future()

        def read() -> None:
            try:
                future.set_result(read_conf(self._settings.conf or find_conf(), self._settings.allowed))
            except Exception as error:
                future.set_exception(error)

        # A failing drive may never answer, and must then hold up neither the next try nor our exit.
        threading.Thread(target=read, daemon=True).start()
        return future

    def launch(self, nodes: Sequence[ConfNode]) -> Future[Path]:
        """The result is this run's folder. It waits a while for the recorder, so that the drive's start is kept."""
        self._ending.clear()
        job = self._last_job = self._worker.submit(self._launch, nodes)
        return job

    def end(self) -> Future[None]:
        """Ends all but the processes on the keep list."""
        self._ending.set()
        job = self._last_job = self._worker.submit(self._end)
        return job

    def exits(self) -> dict[str, str]:
        """How each process ended, of those that did so by themselves since the last call."""
        if not self._running or (self._last_job and not self._last_job.done()):
            return {}
        self._group.cut_logs(LARGEST_LOG_BYTES, MEGABYTE)
        exited, self._unreported = self._unreported | self._group.exited(), {}
        self._dead.update(exited)
        return {
            name: f"{describe_status(status)}; see {self._running[name].folder / name}.log"
            for name, status in exited.items()
        }

    def close(self) -> None:
        self._ending.set()
        self._worker.shutdown(cancel_futures=True)
        self._group.stop()

    def _launch(self, nodes: Sequence[ConfNode]) -> Path:
        settings = self._settings
        commands = {node.name: node.command(settings.namespace, settings.car_arguments) for node in nodes}
        folder = _new_folder(settings.log_dir, "".join(f"{shlex.join(words)}\n" for words in commands.values()))
        self._dead.update(self._group.exited())
        changed = [name for name, old in self._running.items() if commands.get(name, old.command) != old.command]
        self._end_these({*changed, *self._dead})
        out = f"out:={dumps(str(folder / RECORDING), ensure_ascii=False)}"
        recorder = ["--ros-args", "-r", f"__ns:={settings.namespace}", *settings.car_arguments, "-p", out]
        self._start(RECORDER, _Running([*settings.recorder, *recorder], False, folder))
        for node in nodes:
            if node.name not in self._running:
                kept = matches((node.name, f"{node.package}/{node.executable}"), settings.kept)
                self._start(node.name, _Running(commands[node.name], kept, folder))
        self._wait_for(folder / RECORDING)
        return folder

    def _wait_for(self, recording: Path) -> None:
        deadline_s = time.monotonic() + RECORDER_WAIT_S
        while not (recording.exists() or self._unreported or self._ending.wait(_POLL_PERIOD_S)):
            self._unreported = self._group.exited()
            if time.monotonic() > deadline_s:
                return

    def _start(self, name: str, process: _Running) -> None:
        self._group.start(name, process.command, {"OPENBLAS_NUM_THREADS": "1", **os.environ}, process.folder)
        self._running[name] = process

    def _end(self) -> None:
        self._dead.update(self._unreported)
        self._unreported = {}
        self._end_these({name for name, process in self._running.items() if not process.kept} | self._dead)

    def _end_these(self, names: set[str]) -> None:
        self._group.end(*names)
        self._running = {name: process for name, process in self._running.items() if name not in names}
        self._dead -= names


def _new_folder(parent: Path, commands: str) -> Path:
    stem = time.strftime("autopilot-%Y%m%d-%H%M%S")
    try:
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        folder = next(parent / name for name in names if not (parent / name).exists())
        folder.mkdir(parents=True)
        (folder / "commands.txt").write_text(commands, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{parent}: cannot hold the logs: {error.strerror}. Give another log_dir.") from None
    return folder
