"""Records a run, and writes its folder when it ends."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierod.errors import InputError
from tierod.files.atomic import write_text
from tierod.logs.driving_recorder import DrivingRecorder
from tierod.logs.figures import measure
from tierod.logs.report.page import render_report
from tierod.logs.scene import Scene
from tierod.logs.summary import Event, RunInfo, Summary
from tierod.logs.trace import TraceRecorder, TraceRow

TRACE_FILE = "trace.csv"
SENSOR_LOG_FILE = "log.csv"
SUMMARY_FILE = "summary.json"
SCENE_FILE = "scene.json"
REPORT_FILE = "report.html"


class RunLog:
    """Keeps a run in memory. An earlier run's files in `out_dir` stay as they are until `finish`."""

    def __init__(self, out_dir: Path | None, info: RunInfo, scene: Scene | None) -> None:
        if out_dir is not None:
            _prepare_folder(out_dir)
        self.events: list[Event] = []
        self._out_dir = out_dir
        self._info = info
        self._scene = scene
        self._recorder = TraceRecorder()

    def add_row(self, row: TraceRow) -> None:
        self._recorder.add(row)

    def add_event(self, event: Event) -> None:
        self.events.append(event)

    def column(self, name: str) -> NDArray[Any]:
        """A copy of one TraceRow field over the rows so far."""
        return np.array(self._recorder.modes(), dtype=str) if name == "mode" else self._recorder.numbers(name)

    def write_sensor_log(self, recorder: DrivingRecorder) -> None:
        if self._out_dir is not None:
            write_text(self._out_dir / SENSOR_LOG_FILE, recorder.to_csv())

    def finish(self, completed: bool, outcome: str, lap_times_s: Sequence[float]) -> Summary:
        trace = self._recorder.trace()
        figures = measure(trace)
        summary = Summary(
            completed=completed,
            outcome=outcome,
            **vars(self._info),
            **vars(figures),
            laps=len(lap_times_s),
            lap_times_s=tuple(lap_times_s),
            events=tuple(sorted(self.events, key=lambda event: event.time_s)),
        )
        if self._out_dir is not None:
            write_text(self._out_dir / TRACE_FILE, trace.to_csv())
            write_text(self._out_dir / SUMMARY_FILE, summary.to_json())
            if self._scene is None:
                (self._out_dir / SCENE_FILE).unlink(missing_ok=True)  # an earlier run's track is not this run's
            else:
                write_text(self._out_dir / SCENE_FILE, self._scene.to_json())
            write_text(self._out_dir / REPORT_FILE, render_report(trace, summary, self._scene))
        return summary


def _prepare_folder(folder: Path) -> None:
    """Fails now rather than after the run."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{folder}: cannot write the run there: {cause}. Choose another folder.") from error
    for name in (TRACE_FILE, SENSOR_LOG_FILE, SUMMARY_FILE, SCENE_FILE, REPORT_FILE):
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: a folder is in the way of the run's file. Move it or choose another.")
    for name in (TRACE_FILE, SENSOR_LOG_FILE):
        # A drive of a real car may well be called log.csv, and cannot be had back.
        if (folder / name).is_file() and not (folder / SUMMARY_FILE).exists():
            raise InputError(f"{folder / name}: is in the way, and is not of an earlier run. Choose another folder.")
