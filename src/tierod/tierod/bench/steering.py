"""How soon steering faults are caught, whether they are named rightly, and how well calibration finds the centre."""

import math
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from random import Random
from statistics import median

from tierod.bench.figures import Effort, Figure
from tierod.bench.varied_driving import Manoeuvre, Rig
from tierod.calibration.steering import find_limits
from tierod.records.commands import DriveCommand
from tierod.safety.steering_diagnosis import UNNAMED
from tierod.sim.plant.car import STEP_S
from tierod.sim.scenario import RunSetup, Scenario

CAUSES = ("rack_jam", "skipped_steps", "slip_gear", "hand_on_wheel", "pot_open", "steering_encoder")
BRISK_RADPS = math.radians(10)


def run(effort: Effort) -> Iterator[Figure]:
    delays_ms = effort.map(jam_delay_ms, range(effort.count(200, 4)))
    jams = f"{len(delays_ms)} jams at 10°/s or more: time to the fault"
    yield Figure(f"{jams}, median", median(delays_ms), "ms", at_most=70)
    yield Figure(f"{jams}, worst", max(delays_ms), "ms", at_most=140)
    errors_deg = effort.map(slow_jam_error_deg, range(effort.count(100, 2)))
    yield Figure(f"{len(errors_deg)} jams at 0.1 to 10°/s: largest error when caught", max(errors_deg), "°", at_most=1)
    for cause in CAUSES:
        names = effort.map(partial(named_cause, cause), range(effort.count(100, 1)))
        yield Figure(f"{len(names)} of {cause}: named rightly", 100 * names.count(cause) / len(names), "%", at_least=95)
    for physics, runs in effort.simulators(effort.count(60, 1), effort.count(4, 1)):
        errors_mm = effort.map(partial(centre_error_mm, physics), range(runs))
        yield Figure(f"{runs} limit calibrations, {physics}: largest centre error", max(errors_mm), "mm", at_most=0.3)


def jam_delay_ms(seed: int) -> float:
    """From the jam to the fault in the vehicle's status. Half of the racks move at 10 to 11 deg/s."""
    dice = Random(f"jam {seed}")
    rig, speed_mps = _rig(seed), dice.choice((0.0, dice.uniform(1, 4)))
    fastest_radps = math.radians(16 + 7 * speed_mps)
    rate_radps = dice.uniform(BRISK_RADPS, 1.1 * BRISK_RADPS if seed % 2 else fastest_radps)
    way = dice.choice((-1, 1))
    rig.drive(0.5 + 1.3 * speed_mps, lambda _: DriveCommand(speed_mps, -way * 0.1))
    # Either a command that moves, or a far one that the motor approaches at a set rate.
    sweep = _ramp(rig, speed_mps, way * rate_radps)
    if dice.random() < 0.5:
        sweep = _steady(DriveCommand(speed_mps, way * 0.3, steering_rate_radps=rate_radps))
    rig.drive(dice.uniform(0.05, 0.25) / rate_radps, sweep)
    truth = rig.car.body.state
    # The motor follows a moving command in spurts, and the jam must find the rack in one.
    for _ in range(round(0.3 / STEP_S)):
        before_rad = truth.steering_rad
        rig.drive(STEP_S, sweep)
        if abs(truth.steering_rad - before_rad) >= BRISK_RADPS * STEP_S:
            break
    jammed_s = rig.car.time_s
    return round(1000 * (rig.car.time_s - jammed_s)) if _jam(rig, sweep, 1) else math.inf


def slow_jam_error_deg(seed: int) -> float:
    """Between the command and the wheels, when the fault shows."""
    dice = Random(f"slow jam {seed}")
    rig, rate_radps = _rig(seed), math.radians(10 ** dice.uniform(-1, 1))
    sweep = _ramp(rig, dice.choice((0.0, 3.0)), dice.choice((-1, 1)) * rate_radps)
    rig.drive(dice.uniform(0.5, 1.2), sweep)
    if not _jam(rig, sweep, 30):
        return math.inf
    return math.degrees(abs(sweep(0).steering_rad - rig.car.body.state.steering_rad))


def named_cause(cause: str, seed: int) -> str:
    """What the status says in the end, when this goes wrong in a random manoeuvre or, each fourth time, on a track."""
    dice = Random(f"{cause} {seed}")
    manoeuvre = None
    if seed % 4 == 3:
        setup = RunSetup(Scenario(track=f"random:{seed}", speed=dice.uniform(3, 6), seed=seed))
        rig = Rig(setup.vehicle, setup.make_car()[0])
        rig.stack.follower.on_path(setup.path, on_map=True)
    else:
        rig = _rig(seed)
        began_s, shape = rig.car.time_s, rig.random_manoeuvre(dice)

        def manoeuvre(_: float) -> DriveCommand:
            return shape(rig.car.time_s - began_s)

    if rig.drive(dice.uniform(0.5, 6), manoeuvre, until=rig.faults):
        return "a false alarm"
    rig.car.faults.add(cause)
    rig.drive(60, manoeuvre, until=lambda: set(rig.faults()) - {UNNAMED.code})
    return ", ".join(rig.faults())


def centre_error_mm(physics: str, seed: int) -> float:
    """Infinite if the calibration is refused. Two in three start on a stop."""
    dice = Random(f"limits {seed}")
    setup = RunSetup(Scenario(track="empty", physics=physics, seed=seed))
    steering, truth = setup.vehicle.stepper_steering, setup.vehicle.simulation.steering
    truth.start_travel_m = steering.rack.travel_m * (1, -1, dice.uniform(-1, 1))[seed % 3]
    truth.potentiometer_offset_m = dice.uniform(-0.008, 0.008)
    truth.centre_error_m = dice.uniform(-0.003, 0.003)
    car, _ = setup.make_car(camera=False)
    with closing(car.body):
        rig = Rig(setup.vehicle, car)
        if not rig.calibrate(find_limits).success or (found := rig.steering.calibration) is None:
            return math.inf
    potentiometer = steering.potentiometer
    centre_m = (found.centres_counts[0] - potentiometer.counts / 2) * potentiometer.travel_per_count_m
    return 1000 * abs(centre_m - truth.potentiometer_offset_m)


def _rig(seed: int) -> Rig:
    setup = RunSetup(Scenario(track="empty", seed=seed))
    return Rig(setup.vehicle, setup.make_car()[0])


def _steady(command: DriveCommand) -> Manoeuvre:
    return lambda _: command


def _ramp(rig: Rig, speed_mps: float, rate_radps: float) -> Manoeuvre:
    """On the car's clock, so that it carries on from one call of `drive` to the next."""
    began_s, from_rad = rig.car.time_s, rig.car.body.state.steering_rad
    return lambda _: DriveCommand(speed_mps, from_rad + rate_radps * (rig.car.time_s - began_s))


def _jam(rig: Rig, manoeuvre: Manoeuvre, longest_s: float) -> bool:
    """Whether the jam was caught, with no false alarm before it."""
    sound = not rig.faults()
    rig.car.faults.add("rack_jam")
    return sound and rig.drive(longest_s, manoeuvre, until=rig.faults)
