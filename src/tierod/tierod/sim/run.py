"""One simulated run."""

import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from tierod.control.navigation import load_navigator
from tierod.errors import InputError, TierodError
from tierod.logs.run_files import read_summary
from tierod.logs.summary import Summary
from tierod.sim.convoy_referee import ConvoyReferee, referee_for
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.car import STEPS_PER_SAMPLE
from tierod.sim.plant.leader_sensor import LeaderSensor
from tierod.sim.referee import Referee
from tierod.sim.scenario import RunSetup, Scenario

LONGEST_START_S = 10.0
STEPS_PER_POLL = 50


def simulate(scenario: Scenario, out_dir: Path | None = None) -> Summary:
    """Runs a scenario. With `out_dir`, it writes the report, summary, trace and log there."""
    setup = RunSetup(scenario)
    if scenario.runtime != "lockstep":
        return _simulate_apart(scenario, out_dir)
    referee = referee_for(setup, out_dir)
    run_in_lockstep(setup, referee)
    return referee.finish()


def _simulate_apart(scenario: Scenario, out_dir: Path | None) -> Summary:
    """ROS takes over a process's signals and environment, so it gets one of its own."""
    with tempfile.TemporaryDirectory(prefix="tierod-") as scratch:
        out = out_dir or Path(scratch)
        words = [*shlex.split(scenario.command()), "--track", scenario.track, *["--gui"] * scenario.gui]
        done = subprocess.run([sys.executable, "-m", *words, "--out", str(out)], capture_output=True, text=True)
        if done.returncode not in (0, 1) or "Report:" not in done.stdout:
            raise InputError(done.stderr.strip().removeprefix("tierod: "))
        return read_summary(out / "summary.json")


def run_in_lockstep(setup: RunSetup, referee: Referee, keep_going: Callable[[], bool] = lambda: True) -> None:
    try:
        with ExitStack() as cleanup:
            run = CarRun(setup, referee, cleanup)
            step = _convoy_step(run, referee, cleanup) if isinstance(referee, ConvoyReferee) else run.step
            while not referee.finished and (run.car.steps % STEPS_PER_POLL or keep_going()):
                step()
    except TierodError as error:
        if not referee.started:
            raise
        referee.abandon("error", str(error))


class CarRun:
    """One car's stack, sensors and referee."""

    def __init__(self, setup: RunSetup, referee: Referee, cleanup: ExitStack) -> None:
        self.setup, self._referee = setup, referee
        navigator = load_navigator(setup.navigator, setup.vehicle)
        self.car, self._range_sensors = setup.make_car()
        cleanup.callback(self.car.body.close)
        self.stack = Lockstep(setup.vehicle, self.car, navigator)
        self.stack.follower.on_path(setup.path, on_map=True)
        self._scanning = "scan" in self.stack.follower.inputs
        self._range_sensors.watch({"scan"} if self._scanning else set())

    def step(self) -> None:
        car, range_sensors, stack, referee = self.car, self._range_sensors, self.stack, self._referee
        stack.step()
        if self._scanning:
            for reading in range_sensors.readings(car.time_s):
                stack.follower.on_scan(range_sensors.as_scan(reading, reading.time_s), car.time_s)
        if car.steps % STEPS_PER_SAMPLE:
            return
        referee.observe(car, stack.view)
        stack.record(referee.recorder)
        if referee.wants_pause:
            stack.modes.pause()
        if not referee.started and car.time_s > LONGEST_START_S:
            referee.abandon("error", f"The car did not engage: {stack.view.status.reason}.")


def _convoy_step(run: CarRun, referee: ConvoyReferee, cleanup: ExitStack) -> Callable[[], None]:
    setup = run.setup
    assert setup.leader
    leader = CarRun(setup.leader, referee.leader, cleanup)
    sensor = LeaderSensor(setup.vehicle.simulation.leader_sensor, run.car, leader.car, setup.scenario.seed)

    def step() -> None:
        leader.step()
        referee.see_leader(leader.car, run.car)
        run.step()
        if detection := sensor.sense():
            run.stack.follower.on_leader(detection, run.car.time_s)

    return step
