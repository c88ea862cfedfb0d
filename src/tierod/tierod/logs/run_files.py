"""Reads a run back from its folder, or from a trace alone."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, FiniteFloat, RootModel

from tierod.files.tables import read_table
from tierod.files.text import read_text
from tierod.logs.run_log import SCENE_FILE, SUMMARY_FILE, TRACE_FILE
from tierod.logs.scene import SCENE_FORMAT, Scene
from tierod.logs.summary import SUMMARY_FORMAT, Summary
from tierod.logs.trace import NUMBER_COLUMNS, REQUIRED_COLUMNS, Trace, TraceRecorder, TraceRow
from tierod.logs.versioned import load_versioned

_Line = list[tuple[FiniteFloat, FiniteFloat]]


class StoredRun(NamedTuple):
    trace_path: Path
    trace: Trace
    summary: Summary | None
    scene: Scene | None


class _StoredScene(BaseModel):
    centre: _Line
    left_edge: _Line
    right_edge: _Line
    closed: bool
    obstacles: list[_Line]


def read_run(log: Path) -> StoredRun:
    """`log` is a run's folder or a trace. The summary and the scene belong only to a file named trace.csv."""
    path = log / TRACE_FILE if log.is_dir() else log
    summary = scene = None
    if path.name == TRACE_FILE:
        if (summary_path := path.with_name(SUMMARY_FILE)).exists():
            summary = load_versioned(RootModel[Summary], summary_path, SUMMARY_FORMAT).root
        if (scene_path := path.with_name(SCENE_FILE)).exists():
            scene = Scene(**dict(load_versioned(_StoredScene, scene_path, SCENE_FORMAT)))
    empty = TraceRecorder().trace()
    stopped_at_start = summary is not None and summary.duration_s == 0 and read_text(path) == empty.to_csv()
    return StoredRun(path, empty if stopped_at_start else read_trace(path), summary, scene)


def read_trace(path: Path) -> Trace:
    """Columns after the first ten may be absent, and any cell but the time may be empty."""
    table = read_table(path, names=TraceRow._fields)
    numbers = {
        name: table.numbers(name, allow_gaps=name != "time_s")
        if name in REQUIRED_COLUMNS or name in table.header
        else np.full(len(table.rows), np.nan)
        for name in NUMBER_COLUMNS
    }
    backwards = np.flatnonzero(np.diff(numbers["time_s"]) < 0)
    if len(backwards):
        raise table.error(int(backwards[0]) + 1, "time_s goes backwards. Sort the rows, or split the runs apart.")
    return Trace(numbers, table.texts("mode"))
