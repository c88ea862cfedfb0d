"""Speed on hills, pulling away and steady curvature, against the plant's true state."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

from tierod.bench.figures import Effort, Figure
from tierod.control.navigation import load_navigator
from tierod.records.commands import DriveCommand
from tierod.signals.filters import approach
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.bicycle import HILL_RADII, BicycleBody
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, SimulatedCar
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile

GRADE = 0.06
MOVING_MPS = 0.1
CURVATURE_SPEEDS_MPS = {"suv": (2, 5, 8), "ecocar": (2, 5, 8), "f1tenth": (1, 3, 5), "zamboni": (1, 2.5, 4)}
TILTING_STEPS = 20


class Drive:
    """An engaged car at the steepest place of hills that rise ahead by `grade`, or fall if that is negative."""

    def __init__(self, vehicle: VehicleFile, seed: int, grade: float = 0.0) -> None:
        body = BicycleBody(vehicle, (0.0, 0.0, 0.0), abs(grade))
        self.truth = body.state
        self.stack = Lockstep(vehicle, SimulatedCar(vehicle, body, seed), load_navigator("pure_pursuit", vehicle))
        self.hold(DriveCommand(), 1.0 + vehicle.safety.neutral_interlock_s)
        for _ in range(TILTING_STEPS):  # a step at a time, so that the gyroscope feels the tilt
            self.truth.x_m += (
                math.copysign(HILL_RADII * vehicle.simulation.track.min_radius_m / 4, grade) / TILTING_STEPS
            )
            self.hold(DriveCommand(), STEP_S)

    def hold(self, command: DriveCommand, seconds: float) -> NDArray[np.float64]:
        """The true speed and yaw rate at each step, as two rows. NaN while the stack is stopping for a fault."""
        stack, truth, rows = self.stack, self.truth, []
        for _ in range(round(seconds / STEP_S)):
            if stack.car.steps % STEPS_PER_SAMPLE:
                stack.send("drive", command)
            stack.step()
            rows.append((math.nan, math.nan) if stack.view.status.stop else (truth.speed_mps, truth.yaw_rate_radps))
        return np.array(rows).T


def stop_and_go(seed: int) -> list[tuple[float, float]]:
    """Speeds, and for how long each is commanded. None lasts long, so that most of the errors are those of changes."""
    chance = Random(seed)
    speeds_mps = (13, chance.uniform(4, 9), 0, chance.uniform(1, 4), chance.uniform(8, 13), 0)
    return [(speed, chance.uniform(10, 14) if speed else 6.0) for speed in speeds_mps]


def speed_errors_mps(vehicle: VehicleFile, legs: Sequence[tuple[float, float]], seed: int) -> NDArray[np.float64]:
    """The target sets off at the command, at the vehicle's limits. Time for which it stands does not count."""
    drive, limits = Drive(vehicle, seed, GRADE * (-1) ** seed), vehicle.limits
    drive.hold(DriveCommand(), 2.0)
    target_mps, errors_mps = 0.0, []
    for goal_mps, seconds in legs:
        limit_mps2 = limits.max_acceleration_mps2 if goal_mps > target_mps else limits.max_deceleration_mps2
        for speed_mps in drive.hold(DriveCommand(goal_mps), seconds)[0]:
            target_mps = approach(target_mps, goal_mps, limit_mps2 * STEP_S)
            if target_mps or speed_mps:
                errors_mps.append(abs(speed_mps - target_mps))
    return np.array(errors_mps)


def pull_away(vehicle: VehicleFile, grade: float, speed_mps: float, rest_s: float, seed: int) -> tuple[float, float]:
    """The time until the car moves as commanded, and how far it has rolled the other way since it came to rest."""
    drive = Drive(vehicle, seed, grade)
    resting, leaving = drive.hold(DriveCommand(), rest_s)[0], drive.hold(DriveCommand(speed_mps), 2.0)[0]
    way = math.copysign(1.0, speed_mps)
    moving = way * leaving > MOVING_MPS
    travel_m = np.cumsum(way * np.concatenate([resting, leaving])) * STEP_S
    delay_s = float(np.argmax(moving) + 1) * STEP_S if moving.any() else math.inf
    return delay_s, float(np.max(np.maximum.accumulate(travel_m) - travel_m))


def curvature_errors(vehicle: VehicleFile, speed_mps: float, share: float, seed: int) -> tuple[float, float]:
    """Relative: over 9 s, and over the worst 3 s of those, in which a rack that sticks and slips shows.

    `share` is of the sharpest bend that most of the lock and half the grip allow, and negative to the right.
    """
    lock_per_m = 0.8 * math.tan(vehicle.steering.max_angle_rad) / vehicle.chassis.wheelbase_m
    curvature_per_m = share * min(lock_per_m, 0.45 * vehicle.tyres.friction * GRAVITY_MPS2 / speed_mps**2)
    drive, command = Drive(vehicle, seed), DriveCommand.from_twist(speed_mps, speed_mps * curvature_per_m)
    drive.hold(command, speed_mps / vehicle.limits.max_acceleration_mps2 + 6.0)
    speeds_mps, yaw_rates_radps = drive.hold(command, 9.0).reshape(2, 3, -1).mean(axis=2)
    errors = yaw_rates_radps / speeds_mps / curvature_per_m - 1
    return float(abs(errors.mean())), float(np.abs(errors).max())


def run(effort: Effort) -> Iterator[Figure]:
    suv, seeds = load_vehicle("suv"), range(effort.count(2, 1))
    errors_mps = np.concatenate([speed_errors_mps(suv, stop_and_go(seed), seed) for seed in seeds])
    yield Figure("suv on ±6% hills: mean speed error", float(np.mean(errors_mps)), "m/s", at_most=0.1)
    yield Figure("suv on ±6% hills: median speed error", float(np.median(errors_mps)), "m/s", at_most=0.04)
    starts = np.array([pull_away(suv, grade, 5.0, effort.count(60, 3), seed=0) for grade in (GRADE, -GRADE)])
    yield Figure("suv on ±6% hills: time to move after a rest", float(starts[:, 0].max()), "s", at_most=0.5)
    yield Figure("suv on ±6% hills: rolling back", float(starts[:, 1].max()), "m", at_most=0.1)
    for name, speeds_mps in CURVATURE_SPEEDS_MPS.items():
        vehicle = load_vehicle(name)
        bends = [(speeds_mps[-1], 1.0)] if effort.quick else list(product(speeds_mps, (1.0, -0.25)))
        steady, brief = np.max([curvature_errors(vehicle, *bend, seed) for seed, bend in enumerate(bends)], axis=0)
        where = f"{name} up to {speeds_mps[-1]} m/s"
        yield Figure(f"{where}: steady curvature error", 100 * steady, "%", at_most=1.5 if name == "suv" else None)
        yield Figure(f"{where}: curvature error in the worst 3 s", 100 * brief, "%")
