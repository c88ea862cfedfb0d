"""How `tierod batch` scales from one core to two, and whether a cluster gives the same results."""

import importlib.util
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from tierod.batch.results.journal import JOURNAL_FILE
from tierod.batch.run import RESULTS_FILE
from tierod.bench.figures import Effort, Figure
from tierod.bench.loopback_cluster import LoopbackCluster
from tierod.errors import TierodError
from tierod.processes.group import ProcessGroup

_POLL_PERIOD_S = 0.05


def run(effort: Effort) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="tierod-") as scratch:
        yield from _scaling(Path(scratch), effort)
        if importlib.util.find_spec("distributed"):
            yield from _agreement(Path(scratch), effort)


def _scaling(folder: Path, effort: Effort) -> Iterator[Figure]:
    """The whole command is timed: its start, its checks and its reports too."""
    laps, cores = effort.count(64, 4), sorted(os.sched_getaffinity(0))
    file = folder / "laps.yaml"
    file.write_text(f"tracks: random:1..{laps}\n")
    one_s = _timed_batch(file, folder / "one", cores[:1])
    yield Figure(f"{laps} laps on one core", one_s, "s")
    if len(cores) < 2:
        return
    two_s = _timed_batch(file, folder / "two", cores[:2])
    yield Figure(f"{laps} laps on two cores", two_s, "s")
    # A small sample is mostly the start.
    yield Figure("speed on two cores, against one", one_s / two_s, "times", at_least=None if effort.quick else 1.8)
    yield Figure("results that differ on one core and two", _differing(folder / "one", folder / "two"), at_most=0)


def _agreement(folder: Path, effort: Effort) -> Iterator[Figure]:
    tracks = effort.count(3, 2)
    file = folder / "mixed.yaml"
    file.write_text(
        f"tracks: random:1..{tracks}\nfollowers: [pure_pursuit, stanley]\nfaults: [none, rack_jam@5]\n"
        f"duration_s: {effort.count(20, 8)}\n"
    )
    local, whole, cut = folder / "local", folder / "cluster", folder / "cut"
    _batch(file, local)
    with ProcessGroup(folder) as group:
        cluster = LoopbackCluster(group, folder)
        cluster.add_workers("first", "second")
        _batch(file, whole, "--scheduler", cluster.address)
        yield Figure(f"of {4 * tracks} results, different on two Dask workers", _differing(local, whole), at_most=0)
        killed = False

        def kill_under_way() -> None:
            nonlocal killed
            if not killed and _results_in(cut) >= 2:
                killed = True
                cluster.kill("first")

        _batch(file, cut, "--scheduler", cluster.address, meanwhile=kill_under_way)
        yield Figure("and with one worker killed", _differing(local, cut) if killed else math.nan, at_most=0)


def _timed_batch(file: Path, out: Path, cores: Sequence[int]) -> float:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)  # the command inherits it
    try:
        began_s = time.perf_counter()
        _batch(file, out)
        return time.perf_counter() - began_s
    finally:
        os.sched_setaffinity(0, allowed)


def _batch(file: Path, out: Path, *options: str, meanwhile: Callable[[], None] = lambda: None) -> None:
    argv = [sys.executable, "-m", "tierod", "batch", str(file), "--out", str(out), *options]
    log = file.with_suffix(".log")
    with log.open("wb") as output, subprocess.Popen(argv, stdout=output, stderr=output) as process:
        try:
            while process.poll() is None:
                meanwhile()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_PERIOD_S)
        finally:
            process.terminate()
    if process.returncode not in (0, 1) or not (out / RESULTS_FILE).exists():
        raise TierodError(f"the batch did not finish: {log.read_text().strip()}")


def _results_in(out: Path) -> int:
    journal = out / JOURNAL_FILE
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


def _differing(out: Path, other: Path) -> int:
    rows = ((folder / RESULTS_FILE).read_bytes().splitlines() for folder in (out, other))
    return sum(ours != theirs for ours, theirs in zip_longest(*rows))
