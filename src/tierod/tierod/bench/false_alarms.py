"""Hours of varied driving in a sound car, in which every fault is a false alarm."""

from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from tierod.bench.figures import Effort, Figure
from tierod.bench.varied_driving import Rig
from tierod.records.status import Mode
from tierod.sim.scenario import Scenario, Stage

HOURS = 10
OUTING_S = 120.0
TRACK_SHARE = 0.35


class Outing(NamedTuple):
    seconds: float
    engaged_s: float
    faults: list[str]


def run(effort: Effort) -> Iterator[Figure]:
    outings = effort.map(outing, range(effort.count(round(HOURS * 3600 / OUTING_S), 1)))
    alarms = Counter(f"{code}, seed {seed}" for seed, each in enumerate(outings) for code in each.faults)
    seconds = sum(each.seconds for each in outings)
    yield Figure("Varied driving", seconds / 3600, "h", at_least=None if effort.quick else HOURS)
    yield Figure("Share of it in autonomous mode", 100 * sum(each.engaged_s for each in outings) / seconds, "%")
    yield Figure("False alarms", alarms.total(), at_most=0)
    for name, count in alarms.items():
        yield Figure(f"False alarm: {name}", count)


def outing(seed: int, seconds: float = OUTING_S) -> Outing:
    """Part of a lap and then free manoeuvres, with changes of mode throughout. The first fault ends it."""
    dice = Random(f"outing {seed}")
    stage = Stage(Scenario(track=f"random:{seed}", speed=dice.uniform(2, 7), seed=seed))
    truth = stage.vehicle.simulation
    truth.steering.potentiometer_offset_m = dice.uniform(-0.005, 0.005)
    truth.brake.drift_factor = dice.uniform(0.8, 1.2)
    rig = Rig(stage.vehicle, stage.make_car()[0])
    modes, engaged_s = rig.stack.modes, 0.0
    rig.stack.follower.on_path(stage.path, on_map=True)
    while rig.car.time_s < seconds and not rig.faults():
        began_s, manoeuvre = rig.car.time_s, None
        if began_s > TRACK_SHARE * seconds:
            rig.stack.follower.on_path(None, on_map=False)
            manoeuvre = rig.random_manoeuvre(dice)
        if modes.mode == Mode.AUTONOMOUS and began_s > 5 and dice.random() < 0.2:
            # Not the speed alone on a track, for there is no driver to steer.
            partial = (Mode.STEERING_ONLY, Mode.SPEED_ONLY) if manoeuvre else (Mode.STEERING_ONLY,)
            if dice.random() < 0.3:
                modes.engage(began_s, dice.choice(partial))
            else:
                dice.choice((modes.pause, modes.disengage))()
            rig.drive(dice.uniform(0.1, 5), manoeuvre, until=rig.faults)
        else:
            engaged = modes.engage(began_s).success
            rig.drive(dice.uniform(1, 12), manoeuvre, until=rig.faults)
            engaged_s += engaged * (rig.car.time_s - began_s)
    return Outing(rig.car.time_s, engaged_s, rig.faults())
