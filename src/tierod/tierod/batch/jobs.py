"""Makes the jobs of a batch: its checks and its runs."""

import math
import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from tierod.batch import work
from tierod.batch.matrix import Batch, Run
from tierod.batch.messages import Job, Result, Setup
from tierod.control.navigation import MANOEUVRES
from tierod.errors import InputError
from tierod.files.text import MEGABYTE
from tierod.sim.scenario import Scenario

MAX_SHIPPED_BYTES = 64 * MEGABYTE
_CHECKS_PER_JOB = 16
_SHAPES_TRACKS = ("simulation.track", "body")


def setup_for(batch: Batch, with_files: bool) -> Setup:
    inputs, files = batch.inputs, None
    if with_files:
        size = sum(file.stat().st_size for file in inputs.files)
        if size > MAX_SHIPPED_BYTES:
            raise InputError(
                f"{batch.path}: its files come to {size / MEGABYTE:.0f} MB, but at most "
                f"{MAX_SHIPPED_BYTES / MEGABYTE:.0f} are sent to a cluster. Install the large ones on the workers."
            )
        files = {str(file): file.read_bytes() for file in inputs.files}
    return Setup(str(inputs.folder), inputs.vehicles, [*dict.fromkeys(map(str, inputs.import_roots))], files)


def run_jobs(batch: Batch, runs: Iterable[Run]) -> list[Job]:
    return [_job(work.drive, run.scenario, batch.file.stall_s, batch.file.timeout_s) for run in runs]


def check_jobs(batch: Batch, runs: Sequence[Run]) -> list[Job]:
    """Making a track is the slow part, and does not depend on most settings. So the two are checked apart."""
    scenarios = [run.scenario for run in runs]
    settings = dict.fromkeys(replace(each, track="empty", laps=None, seed=0) for each in scenarios)
    tracks: dict[object, Scenario] = {}
    for each in scenarios:
        shape = tuple(assignment for assignment in each.set if assignment.startswith(_SHAPES_TRACKS))
        tracks.setdefault((each.vehicle, each.track, shape, each.follower in MANOEUVRES), each)
    followers: dict[object, dict[object, Scenario]] = {}
    for each in settings:
        followers.setdefault((each.follower, each.vehicle), {}).setdefault(each.set, each)
    limits_s = batch.file.stall_s, batch.file.timeout_s
    return [
        *_in_chunks(list(settings)),
        *(_job(work.check_follower, list(group.values()), *limits_s) for group in followers.values()),
        *_in_chunks(list(tracks.values())),
    ]


def _in_chunks(scenarios: list[Scenario]) -> list[Job]:
    """None of the user's code runs in these, so they need no time limit."""
    chunks = (scenarios[start : start + _CHECKS_PER_JOB] for start in range(0, len(scenarios), _CHECKS_PER_JOB))
    return [_job(work.check_scenarios, chunk, math.inf, math.inf) for chunk in chunks]


def _job(function: Callable[[Any, work.Workplace], Result], subject: object, stall_s: float, timeout_s: float) -> Job:
    return Job(pickle.dumps(partial(function, subject)), stall_s, timeout_s)
