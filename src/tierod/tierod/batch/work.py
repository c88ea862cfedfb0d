"""What is done in a job's own process: a run, or a check before the runs."""

import itertools
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

from tierod.batch.inputs import PEDAL_MAPS
from tierod.batch.messages import Result, Setup
from tierod.control.navigation import load_navigator
from tierod.errors import InputError
from tierod.logs.figures import Figures
from tierod.sim.referee import Referee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.description import Vehicle

_AT_REST_MPS = 0.01
_LONGEST_TEXT = 500
_MOST_EVENTS = 200
_JUDGED_EVENTS = ("injected", "fault", "mode", "collision")


@dataclass(frozen=True)
class Workplace:
    setup: Setup
    root: str
    """Under which this computer has its copy of the user's files. Empty where the originals are."""
    note_progress: Callable[[float], None]
    """Takes a number that grows, or else the job counts as hung."""

    def run_setup(self, scenario: Scenario) -> RunSetup:
        data = self.setup.vehicles[scenario.vehicle]
        maps = {key: self.root + data["drive"][key] for key in PEDAL_MAPS if data["drive"].get(key)}
        vehicle = Vehicle.model_validate(data | {"drive": data["drive"] | maps})
        track = self.root + scenario.track if scenario.track.startswith("/") else scenario.track
        return RunSetup(replace(scenario, track=track, set=tuple(map(self._moved, scenario.set))), vehicle)

    def _moved(self, assignment: str) -> str:
        key, _, value = assignment.partition("=")
        if key.removeprefix("drive.") in PEDAL_MAPS and value.startswith('"/'):
            return f"{key}={json.dumps(self.root + json.loads(value), ensure_ascii=False)}"
        return assignment


def drive(scenario: Scenario, place: Workplace) -> Result:
    run_setup = place.run_setup(scenario)
    referee = Referee(run_setup, None)
    glances = itertools.count(1)  # the referee's clock stands still until the car engages

    def keep_going() -> bool:
        place.note_progress(next(glances))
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


def check_scenarios(scenarios: Sequence[Scenario], place: Workplace) -> Result:
    for count, scenario in enumerate(scenarios, 1):
        place.run_setup(scenario)
        place.note_progress(count)
    return Result("finished")


def check_follower(scenarios: Sequence[Scenario], place: Workplace) -> Result:
    """One that takes only some of the parameter values is not refused: it fails the other runs."""
    refusals = []
    for count, scenario in enumerate(scenarios, 1):
        try:
            load_navigator(scenario.follower, place.run_setup(scenario).vehicle)
            return Result("finished")
        except InputError as error:
            refusals.append(error)
        place.note_progress(count)
    raise refusals[0]


def warm_up() -> None:
    """Loads what a run loads late, so that no job's process has to."""
    run_setup = RunSetup(Scenario(duration=0.1))
    referee = Referee(run_setup, None)
    run_in_lockstep(run_setup, referee)
    referee.finish()
