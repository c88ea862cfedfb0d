"""Reads a run back from its folder, or from a trace alone."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, FiniteFloat, RootModel

from tierod.errors import InputError
from tierod.files.tables import read_table
from tierod.files.text import read_text
from tierod.files.versions import refuse_newer_comment
from tierod.logs.csv_source import LOG_FORMAT
from tierod.logs.plausibility import time_unit, wrong_unit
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
            summary = read_summary(summary_path)
        if (scene_path := path.with_name(SCENE_FILE)).exists():
            scene = read_scene(scene_path)
    empty = TraceRecorder().trace()
    stopped_at_start = summary is not None and summary.duration_s == 0 and read_text(path) == empty.to_csv()
    trace = empty if stopped_at_start else read_trace(path)
    if summary is None:  # a simulation's own trace has the right units, however far it diverged
        _check_units(trace, path)
    return StoredRun(path, trace, summary, scene)


def read_summary(path: Path) -> Summary:
    return load_versioned(RootModel[Summary], path, SUMMARY_FORMAT).root


def read_scene(path: Path) -> Scene:
    return Scene(**dict(load_versioned(_StoredScene, path, SCENE_FORMAT)))


def read_trace(path: Path) -> Trace:
    """Columns after the first ten may be absent, and any cell but the time may be empty."""
    table = read_table(path, names=TraceRow._fields)
    refuse_newer_comment(path, table.preamble, LOG_FORMAT)
    numbers = {
        name: table.numbers(name, allow_gaps=name != "time_s")
        if name in REQUIRED_COLUMNS or name in table.header
        else np.full(len(table.rows), np.nan)
        for name in NUMBER_COLUMNS
    }
    backwards = np.flatnonzero(np.diff(numbers["time_s"]) < 0)
    if len(backwards):
        raise table.error(int(backwards[0]) + 1, "time_s goes backwards. Sort the rows, or split the runs apart.")
    return Trace(numbers, [mode.lower() for mode in table.texts("mode")])


def _check_units(trace: Trace, path: Path) -> None:
    with np.errstate(all="ignore"):
        unit = time_unit(trace["time_s"])
    if unit != "s":
        raise InputError(f"{path}: time_s steps too far for seconds. If it is in {unit}, convert it.")
    for name, values in trace.numbers.items():
        if wrong := wrong_unit(name, values):
            raise InputError(f"{path}: {name} reaches {wrong[0]:.4g}. If it is in {wrong[1]}, convert it.")
