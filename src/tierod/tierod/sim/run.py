"""One run in lockstep."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from tierod.control.navigation import load_navigator
from tierod.errors import TierodError
from tierod.logs.summary import Summary
from tierod.sim.lockstep import Lockstep
from tierod.sim.referee import Referee
from tierod.sim.scenario import Scenario, Stage

LONGEST_START_S = 10.0
STEPS_PER_GLANCE = 50


def simulate(scenario: Scenario, out_dir: Path | None = None) -> Summary:
    """Runs a scenario in lockstep. With `out_dir`, it writes the report, summary, trace and log there."""
    stage = Stage(scenario)
    referee = Referee(stage, out_dir)
    run_in_lockstep(stage, referee)
    return referee.finish()


def run_in_lockstep(stage: Stage, referee: Referee, keep_going: Callable[[], bool] = lambda: True) -> None:
    navigator = load_navigator(stage.scenario.follower, stage.vehicle)
    try:
        car, eyes = stage.make_car()
        with closing(car.body):
            stack = Lockstep(stage.vehicle, car, navigator)
            stack.recorder = referee.recorder
            stack.follower.on_path(stage.path, on_map=True)
            eyes.watch({"scan"} & set(stack.follower.inputs))
            while not referee.finished and (car.steps % STEPS_PER_GLANCE or keep_going()):
                stack.step()
                for reading in eyes.readings(car.time_s):
                    stack.follower.on_scan(eyes.as_scan(reading, reading.time_s), car.time_s)
                referee.observe(car, stack.view)
                stack.record()
                if referee.wants_pause:
                    stack.modes.pause()
                if not referee.started and car.time_s > LONGEST_START_S:
                    referee.abandon("error", f"The car did not engage: {stack.view.status.reason}.")
    except TierodError as error:
        if not referee.started:
            raise
        referee.abandon("error", str(error))
