"""The jobs of a batch, which are its checks and its runs, and what each does in its own process."""

import json
import math
import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from tierod.batch.execution.messages import Job, Result, Setup
from tierod.batch.matrix.inputs import PEDAL_MAPS
from tierod.batch.matrix.runs import Batch, Run
from tierod.control.navigation import MANOEUVRES, load_navigator
from tierod.errors import InputError
from tierod.files.text import MEGABYTE
from tierod.logs.figures import Figures
from tierod.sim.referee import Referee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.simulation import VehicleFile

MAX_SHIPPED_BYTES = 64 * MEGABYTE
_CHECKS_PER_JOB = 16
_SHAPES_TRACKS = ("simulation.track", "body")
_AT_REST_MPS = 0.01
_LONGEST_TEXT = 500
_MOST_EVENTS = 200
_JUDGED_EVENTS = ("injected", "fault", "mode", "collision")


@dataclass(frozen=True)
class JobContext:
    """What a task is given in its own process."""

    setup: Setup
    root: str
    """Under which this computer has its copy of the user's files. Empty where the originals are."""
    heartbeat: Callable[[], None]
    """To be called as the task gets on, or else it counts as hung."""

    def run_setup(self, scenario: Scenario) -> RunSetup:
        data = self.setup.vehicles[scenario.vehicle]
        maps = {key: self.root + data["drive"][key] for key in PEDAL_MAPS if data["drive"].get(key)}
        vehicle = VehicleFile.model_validate(data | {"drive": data["drive"] | maps})
        track = self.root + scenario.track if scenario.track.startswith("/") else scenario.track
        return RunSetup(replace(scenario, track=track, set=tuple(map(self._under_root, scenario.set))), vehicle)

    def _under_root(self, assignment: str) -> str:
        key, _, value = assignment.partition("=")
        if key.removeprefix("drive.") in PEDAL_MAPS and value.startswith('"/'):
            return f"{key}={json.dumps(self.root + json.loads(value), ensure_ascii=False)}"
        return assignment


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
    return [_job(_drive, run.scenario, batch.file.stall_s, batch.file.timeout_s) for run in runs]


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
        *(_job(_check_follower, list(group.values()), *limits_s) for group in followers.values()),
        *_in_chunks(list(tracks.values())),
    ]


def _in_chunks(scenarios: list[Scenario]) -> list[Job]:
    """None of the user's code runs in these, so they need no time limit."""
    chunks = (scenarios[start : start + _CHECKS_PER_JOB] for start in range(0, len(scenarios), _CHECKS_PER_JOB))
    return [_job(_check_scenarios, chunk, math.inf, math.inf) for chunk in chunks]


def _job(function: Callable[[Any, JobContext], Result], subject: object, stall_s: float, timeout_s: float) -> Job:
    return Job(pickle.dumps(partial(function, subject)), stall_s, timeout_s)


def _drive(scenario: Scenario, context: JobContext) -> Result:
    run_setup = context.run_setup(scenario)
    referee = Referee(run_setup, None)

    def keep_going() -> bool:
        context.heartbeat()
        return True

    run_in_lockstep(run_setup, referee, keep_going)
    summary = referee.finish()
    events = [event for event in summary.events if event.kind in _JUDGED_EVENTS][:_MOST_EVENTS]
    return Result(
        "finished",
        summary.outcome[:_LONGEST_TEXT],
        summary.completed,
        bool(abs(referee.speed_mps) < _AT_REST_MPS),
        {figure.name: getattr(summary, figure.name) for figure in fields(Figures)},
        [(event.time_s, event.kind, event.detail[:_LONGEST_TEXT]) for event in events],
    )


def _check_scenarios(scenarios: Sequence[Scenario], context: JobContext) -> Result:
    for scenario in scenarios:
        context.run_setup(scenario)
        context.heartbeat()
    return Result("finished")


def _check_follower(scenarios: Sequence[Scenario], context: JobContext) -> Result:
    """One that takes only some of the parameter values is not refused: it fails the other runs."""
    refusals = []
    for scenario in scenarios:
        try:
            load_navigator(scenario.follower, context.run_setup(scenario).vehicle)
            return Result("finished")
        except InputError as error:
            refusals.append(error)
        context.heartbeat()
    raise refusals[0]


def warm_up() -> None:
    """Loads what a run loads late, so that no job's process has to."""
    run_setup = RunSetup(Scenario(duration=0.1))
    referee = Referee(run_setup, None)
    run_in_lockstep(run_setup, referee)
    referee.finish()
