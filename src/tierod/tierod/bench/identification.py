"""Whether the manoeuvres and fits recover the simulated car's hidden tyres and steering, from its own sensors."""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.identification.steering import identify_steering
from tierod.identification.tyres import identify_tyres
from tierod.identification.understeer import identify_understeer
from tierod.logs.driving import DrivingLog
from tierod.sim.referee import Referee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.models.bicycle import SteadyCornering
from tierod.vehicle.simulation import VehicleFile

SPEED_MPS = 9.0
TARGETS = {
    "front stiffness, given the weighed mass": (10.0, "%"),
    "rear stiffness, given the weighed mass": (10.0, "%"),
    "friction": (10.0, "%"),
    "understeer": (10.0, "%"),
    "steering offset": (0.1, "°"),
    "stiffness, with the file's wrong mass": (None, "%"),
}


def run(effort: Effort) -> Iterator[Figure]:
    cars = effort.map(errors, range(effort.count(12, 1)))
    for (name, (at_most, unit)), worst in zip(TARGETS.items(), np.abs(cars).max(axis=0), strict=True):
        yield Figure(f"worst error of {len(cars)} cars: {name}", worst, unit, at_most=at_most)


def errors(seed: int) -> list[float]:
    """In the order of TARGETS."""
    car, chance = load_vehicle("ecocar"), Random(seed)
    truth = car.simulation
    truth.tyre_stiffness_factor, truth.friction_factor = chance.uniform(0.7, 1.2), chance.uniform(0.7, 1.1)
    truth.steering.wheel_offset_rad = math.radians(chance.uniform(-1, 1))
    circles, ramp = drive("circles", car, seed), drive("ramp_steer", car, seed)

    weighed = car.model_copy(deep=True)
    weighed.chassis.mass_kg *= truth.mass_factor
    true_tyres = car.tyres.model_copy()
    true_tyres.front_stiffness_n_per_rad *= truth.tyre_stiffness_factor
    true_tyres.rear_stiffness_n_per_rad *= truth.tyre_stiffness_factor
    true_understeer = SteadyCornering(weighed.chassis, true_tyres).understeer_s2_per_m2
    # The rack's calibration is a little off centre, which is part of the offset.
    true_offset_rad = truth.steering.wheel_offset_rad + car.stepper_steering.rack.geometry().angle(
        truth.steering.centre_error_m
    )

    offset_rad = identify_steering([circles], weighed).values["steering.offset_rad"]
    weighed.steering.offset_rad = offset_rad
    found = identify_tyres([ramp], weighed).values
    weighed.tyres.front_stiffness_n_per_rad = front = found["tyres.front_stiffness_n_per_rad"]
    weighed.tyres.friction = found.get("tyres.friction", car.tyres.friction)
    understeer = identify_understeer([circles], weighed).values["tyres.understeer_s2_per_m2"]
    unweighed = identify_tyres([ramp], car).values["tyres.front_stiffness_n_per_rad"]
    return [
        100 * (front / true_tyres.front_stiffness_n_per_rad - 1),
        100 * (found["tyres.rear_stiffness_n_per_rad"] / true_tyres.rear_stiffness_n_per_rad - 1),
        100 * (found.get("tyres.friction", math.nan) / (car.tyres.friction * truth.friction_factor) - 1),
        100 * (understeer / true_understeer - 1),
        math.degrees(offset_rad - true_offset_rad),
        100 * (unweighed / true_tyres.front_stiffness_n_per_rad - 1),
    ]


def drive(manoeuvre: str, vehicle: VehicleFile, seed: int) -> DrivingLog:
    setup = RunSetup(Scenario(track="empty", follower=manoeuvre, speed=SPEED_MPS, seed=seed), vehicle)
    referee = Referee(setup, None)
    run_in_lockstep(setup, referee)
    return referee.recorder.log()
