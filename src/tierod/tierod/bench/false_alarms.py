"""Hours of varied driving in sound cars: on hills, on ice, and with vehicle files whose rough values are wrong."""

import math
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

from tierod.bench import replayed_logs
from tierod.bench.faults import VEHICLES
from tierod.bench.figures import Effort, Figure
from tierod.bench.varied_driving import Manoeuvre, Rig
from tierod.records.status import Mode
from tierod.safety.motion.asked import Promise
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import STEP_S, SimulatedCar
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile

HOURS = 30
FIRST_SEED = 90_000
OUTING_S = 120.0
TRACK_SHARE = 0.35
WRONG_WAY_MPS = 0.3
ROUGH_ERROR, RADIUS_ERROR = 0.3, 0.05
ROUGH_VALUES = {
    "chassis": ("mass_kg", "yaw_inertia_kgm2", "cg_height_m"),
    "tyres": ("front_stiffness_n_per_rad", "rear_stiffness_n_per_rad", "friction"),
    "drive": ("full_throttle_mps2", "full_brake_mps2", "delay_s", "lag_s"),
}
ICY_SHARE = HILLY_SHARE = WRONG_FILE_SHARE = 0.4


class Outing(NamedTuple):
    seconds: float
    engaged_s: float
    faults: list[str]
    trials: int = 0
    """How often the monitor braked on a suspicion that came to nothing."""
    rolled_back: bool = False
    """Whether the car had just moved the other way than its wheel said, which makes an alarm true."""


def run(effort: Effort) -> Iterator[Figure]:
    outings: dict[int, Outing] = {}
    while sum(each.seconds for each in outings.values()) < effort.count(HOURS * 3600, 1):
        seeds = range(FIRST_SEED + len(outings), FIRST_SEED + len(outings) + effort.count(60, 1))
        outings |= zip(seeds, effort.map(outing, seeds), strict=True)
    alarms = Counter(
        f"{code}, seed {seed}" for seed, each in outings.items() for code in each.faults if not each.rolled_back
    )
    hours = sum(each.seconds for each in outings.values()) / 3600
    engaged_h = sum(each.engaged_s for each in outings.values()) / 3600
    yield Figure("Varied driving", hours, "h", at_least=None if effort.quick else HOURS)
    yield Figure("Share of it in autonomous mode", 100 * engaged_h / hours, "%")
    yield Figure("Brakings on a suspicion that came to nothing", sum(o.trials for o in outings.values()) / hours, "/h")
    true = sum(bool(each.faults and each.rolled_back) for each in outings.values())
    yield Figure("True alarms: the car rolled back, and its sensor has no direction", true)
    yield Figure("False alarms", alarms.total(), at_most=0)
    for name, count in alarms.items():
        yield Figure(f"False alarm: {name}", count)
    if effort.data:
        yield from replayed_logs.figures(effort.data)


def outing(seed: int, seconds: float = OUTING_S) -> Outing:
    """Part of a lap and then free manoeuvres, with changes of mode throughout. The first fault ends it."""
    engaged_s, trials, braking, wrong_way_s = 0.0, 0, False, -math.inf
    for rig in drive_about(seed, seconds):
        engaged_s += STEP_S * (rig.stack.modes.mode == Mode.AUTONOMOUS)
        was_braking, braking = braking, bool(rig.stack.motion.monitor.braking_mps2)
        trials += was_braking and not braking
        said_mps, true_mps = rig.stack.view.odom.speed_mps, rig.car.body.state.speed_mps
        if rig.vehicle.wheel_encoder.ticks_per_turn and said_mps * true_mps < -(WRONG_WAY_MPS**2):
            wrong_way_s = rig.car.time_s
    return Outing(rig.car.time_s, engaged_s, rig.faults(), trials, rig.car.time_s - wrong_way_s < 1.0)


def drive_about(seed: int, seconds: float) -> Iterator[Rig]:
    """The rig after each step."""
    dice = Random(f"outing {seed}")
    rig = _rig(seed, dice)
    modes = rig.stack.modes
    while rig.car.time_s < seconds and not rig.faults():
        began_s, manoeuvre = rig.car.time_s, None
        if began_s > TRACK_SHARE * seconds:
            rig.stack.follower.on_path(None, on_map=False)
            manoeuvre = rig.random_manoeuvre(dice)
        if modes.mode == Mode.AUTONOMOUS and began_s > 5 and dice.random() < 0.2:
            # Not the speed alone on a track, for there is no operator to steer.
            partial = (Mode.STEERING_ONLY, Mode.SPEED_ONLY) if manoeuvre else (Mode.STEERING_ONLY,)
            if rig.car.body.state.climbing_mps2:
                modes.pause()  # nor is there one to brake on a hill
            elif dice.random() < 0.3:
                modes.engage(began_s, dice.choice(partial))
            else:
                dice.choice((modes.pause, modes.disengage))()
            yield from _steps(rig, dice.uniform(0.1, 5), manoeuvre)
        else:
            modes.engage(began_s)
            yield from _steps(rig, dice.uniform(1, 12), manoeuvre)


def _steps(rig: Rig, seconds: float, manoeuvre: Manoeuvre | None) -> Iterator[Rig]:
    for step in range(round(seconds / STEP_S)):
        rig.step(manoeuvre, step * STEP_S)
        yield rig
        if rig.faults():
            return


def _rig(seed: int, dice: Random) -> Rig:
    setup = RunSetup(Scenario(vehicle=VEHICLES[seed % len(VEHICLES)], track=f"random:{seed}", seed=seed))
    vehicle, truth = setup.vehicle, setup.vehicle.simulation
    vehicle.following.speed_mps = dice.uniform(0.2, 0.8) * vehicle.limits.max_speed_mps
    truth.steering.potentiometer_offset_m = dice.uniform(-0.005, 0.005)
    truth.brake.drift_factor = dice.uniform(0.8, 1.2)
    if dice.random() < ICY_SHARE:
        truth.friction_factor = min(1.0, dice.uniform(0.1, 0.3) / vehicle.tyres.friction)
    # A hill that the car cannot climb, or stop on, would raise a true alarm.
    climbable = min(
        Promise(vehicle).pull_mps2(1.0, 0.0) / GRAVITY_MPS2, vehicle.tyres.friction * truth.friction_factor / 2
    )
    steepest = min(0.15, 0.5 * climbable) * dice.uniform(0.3, 1.0) * (dice.random() < HILLY_SHARE)
    car = SimulatedCar(vehicle, BicycleBody(vehicle, setup.world.start_pose, steepest), seed)
    rig = Rig(_rough_file(vehicle, dice) if dice.random() < WRONG_FILE_SHARE else vehicle, car)
    rig.stack.follower.on_path(setup.path, on_map=True)
    return rig


def _rough_file(vehicle: VehicleFile, dice: Random) -> VehicleFile:
    rough = vehicle.model_copy(deep=True)
    for section_name, keys in ROUGH_VALUES.items():
        section: Any = getattr(rough, section_name)
        for key in keys:
            if value := getattr(section, key, None):
                setattr(section, key, value * (1.0 + dice.choice((-ROUGH_ERROR, ROUGH_ERROR))))
    if rough.drive.type == "pedal" and (curves := rough.drive.curves):
        pull, brake = (1.0 + dice.choice((-ROUGH_ERROR, ROUGH_ERROR)) for _ in range(2))
        curves.full_throttle_mps2 = [pull * each for each in curves.full_throttle_mps2]
        curves.full_brake_mps2 = [brake * each for each in curves.full_brake_mps2 or []] or None
    if rough.wheel_encoder.ticks_per_turn:
        rough.wheels.radius_m *= 1.0 + dice.uniform(-RADIUS_ERROR, RADIUS_ERROR)
    return rough
