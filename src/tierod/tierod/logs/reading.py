"""Reads a log of driving: a CSV file, a run's folder, a recording or a ROS bag."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from tierod.errors import InputError
from tierod.files.text import FilePath
from tierod.logs.bags import is_bag
from tierod.logs.conversion import read_signals
from tierod.logs.csv_source import CsvSource
from tierod.logs.driving import DrivingLog
from tierod.logs.mapping import TOPIC_ROLES, LogOptions
from tierod.logs.plausibility import disagreements
from tierod.logs.recordings import is_recording
from tierod.logs.source import Source
from tierod.logs.trace import Floats

__all__ = ["LogOptions", "read_logs"]

_NO_OPTIONS = LogOptions()
_FEWEST_ROWS_A_RUN = 10  # on average; time that falls more often than this is out of order, not restarted


def read_logs(path: FilePath, needed: Sequence[str], options: LogOptions = _NO_OPTIONS) -> list[DrivingLog]:
    """One log for each unbroken run, in the file's order. Together they hold exactly the file's rows."""
    name = str(path)
    source = _open(Path(path), options)
    with np.errstate(all="ignore"):  # absurd numbers are for the caller to reject, one row at a time
        columns = read_signals(source, name, needed, options)
        for problem in disagreements(columns):
            options.note(f"{name}: {problem}")
    if gaps := [f"{signal} in {count}" for signal in needed if (count := np.isnan(columns[signal]).sum())]:
        options.note(f"{name}: of {len(columns['time_s'])} rows, there is no {', '.join(gaps)}.")
    edges = _run_edges(source, name, columns, options.note)
    columns.pop("run", None)
    if len(edges) == 2:
        return [DrivingLog(name, columns)]
    return [
        DrivingLog(f"{name}, run {number}", columns).rows(start, stop)
        for number, (start, stop) in enumerate(pairwise(edges), start=1)
    ]


def _open(path: Path, options: LogOptions) -> Source:
    # rosbags is slow to import.
    if is_recording(path):
        from tierod.logs.recordings.source import RecordingSource

        return RecordingSource(path, options)
    if is_bag(path):
        from tierod.logs.bags.bag import Bag
        from tierod.logs.bags.source import BagSource

        return BagSource(path, Bag(path), options)
    if roles := [role for role in TOPIC_ROLES if role in options.maps]:
        options.note(f"{path}: is not a bag, so --map {roles[0]} does not apply to it.")
    of_a_run = [path / name for name in ("log.csv", "trace.csv") if (path / name).is_file()]
    return CsvSource(of_a_run[0] if of_a_run else path)


def _run_edges(source: Source, name: str, columns: Mapping[str, Floats], note: Callable[[str], None]) -> list[int]:
    time_s = columns["time_s"]
    if len(untimed := np.flatnonzero(~np.isfinite(time_s))):
        raise InputError(f"{name}: {source.place(int(untimed[0]))}: has no time. Fill it in or remove the row.")
    relabelled = np.diff(columns.get("run", np.zeros(len(time_s)))) != 0
    falls = np.flatnonzero((np.diff(time_s) < 0) & ~relabelled) + 1
    if len(falls):
        found = f"{name}: {source.place(int(falls[0]))}: time goes backwards"
        if len(falls) > max(1, len(time_s) // _FEWEST_ROWS_A_RUN):
            raise InputError(f"{found}, as it does in {len(falls)} rows in all. Sort the rows by time.")
        note(
            f"{found}, so a new run starts there"
            + (f" and in {len(falls) - 1} more places." if len(falls) > 1 else ".")
        )
    return sorted({0, *falls.tolist(), *(np.flatnonzero(relabelled) + 1).tolist(), len(time_s)})
