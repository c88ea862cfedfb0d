"""How closely the brake holds a commanded pressure when its table is 20% off, with feedback and without."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.control.brake.controllers import BrakeController
from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeOutput
from tierod.signals.filters import Delay
from tierod.sim.parts import starting_brake_calibration
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE
from tierod.sim.plant.hydraulic_brake import BrakeCircuits
from tierod.vehicle.loading import load_vehicle

DRIFTS = (0.8, 1.2)
TOLERANCE_BAR = 0.5
HOLD_S = 4.0
SETTLED_S = 2.0
STAIRCASE_BAR = (4.0, 8.0, 12.0, 16.0, 15.4, 14.8, 10.0, 2.0)


class Trial(NamedTuple):
    commands_bar: Sequence[float]
    drift: float
    closed_loop: bool = True
    seed: int = 0


class Response(NamedTuple):
    """To one command, with a value for each step of the car."""

    command_bar: float
    pressures_bar: list[float]
    positions: list[float]

    @property
    def settled_error_bar(self) -> float:
        return max(abs(bar - self.command_bar) for bar in self.pressures_bar[round(SETTLED_S / STEP_S) :])

    @property
    def settling_s(self) -> float:
        outside = [step for step, bar in enumerate(self.pressures_bar) if abs(bar - self.command_bar) > TOLERANCE_BAR]
        return (outside[-1] + 1) * STEP_S if outside else 0.0

    @property
    def late_moves(self) -> int:
        moving = np.diff(self.positions[round(SETTLED_S / STEP_S) :]) != 0
        return int(np.sum(np.diff(moving.astype(int), prepend=0) == 1))


def run(effort: Effort) -> Iterator[Figure]:
    cases = [(_commands(seed), drift, seed) for seed in range(effort.count(20, 1)) for drift in DRIFTS]
    closed, table_alone = (
        [step for steps in effort.map(respond, [Trial(c, d, loop, seed) for c, d, seed in cases]) for step in steps]
        for loop in (True, False)
    )
    worst_bar = max(step.settled_error_bar for step in closed)
    yield Figure(f"{len(closed)} steps: largest error after {SETTLED_S:g} s", worst_bar, "bar", at_most=TOLERANCE_BAR)
    yield Figure("the same in open loop", max(step.settled_error_bar for step in table_alone), "bar")
    yield Figure(f"actuator moves after {SETTLED_S:g} s, in all", sum(step.late_moves for step in closed), at_most=0)
    times_s = [step.settling_s for step in closed if step.settling_s]
    yield Figure(f"time to stay within {TOLERANCE_BAR:g} bar, median", median(times_s), "s")
    yield Figure(f"time to stay within {TOLERANCE_BAR:g} bar, worst", max(times_s), "s")


def respond(trial: Trial) -> list[Response]:
    """The brake node's logic on the simulated brake, with the true pressure."""
    vehicle = load_vehicle("ecocar")
    vehicle.simulation.brake.drift_factor = trial.drift
    vehicle.hydraulic_brake.control.closed_loop = trial.closed_loop
    controller = BrakeController(vehicle, starting_brake_calibration(vehicle))
    brake = BrakeCircuits(vehicle, Random(trial.seed), ())
    late_output = Delay(vehicle.simulation.command_delay_s, BrakeOutput())
    responses = [Response(bar, [], []) for bar in trial.commands_bar]
    steps_per_hold = round(HOLD_S / STEP_S)
    for step in range(len(responses) * steps_per_hold):
        response, now = responses[step // steps_per_hold], step * STEP_S
        if step % STEPS_PER_SAMPLE == 0:
            controller.on_feedback(brake.sense(now), now)
            if output := controller.on_command(BrakeCommand(True, response.command_bar), now):
                late_output.push(output, now)
        brake.step(late_output.output(now), STEP_S)
        response.pressures_bar.append(brake.pressure_bar)
        response.positions.append(brake.position)
    return responses


def draw(path: Path) -> None:
    """The manual's picture of a staircase."""
    from matplotlib.figure import Figure as Picture

    picture = Picture(figsize=(8, 3), dpi=90, layout="constrained")
    for index, drift in enumerate(DRIFTS):
        axes = picture.add_subplot(1, len(DRIFTS), index + 1)
        for label, colour, closed_loop in (("open loop", "tab:orange", False), ("closed loop", "tab:blue", True)):
            bars = [bar for step in respond(Trial(STAIRCASE_BAR, drift, closed_loop)) for bar in step.pressures_bar]
            axes.plot(np.arange(len(bars)) * STEP_S, bars, color=colour, label=label)
        edges_s = np.arange(len(STAIRCASE_BAR) + 1) * HOLD_S
        axes.stairs(STAIRCASE_BAR, edges_s, baseline=None, color="black", linestyle=":", label="command", zorder=3)
        title = f"Brake {abs(drift - 1):.0%} {'weaker' if drift < 1 else 'stronger'} than its table"
        axes.set(title=title, xlabel="time (s)", ylabel="pressure (bar)", ylim=(0, 21))
    picture.axes[0].legend(loc="upper left", frameon=False, fontsize="small")
    picture.savefig(path)


def _commands(seed: int) -> list[float]:
    """Jumps over the whole range, each followed by two steps of about the actuator's dead band."""
    random, top_bar = Random(seed), load_vehicle("ecocar").hydraulic_brake.max_pressure_bar
    commands = []
    for bar in (random.uniform(0.5, top_bar), top_bar, 0.5, *(random.uniform(0.5, top_bar) for _ in range(4))):
        commands.append(bar)
        for _ in range(2):
            step_bar = math.copysign(random.uniform(0.2, 1.0), random.random() - 0.5)
            commands.append(min(max(commands[-1] + step_bar, 0.0), top_bar))
    return commands
