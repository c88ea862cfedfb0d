"""The one table of how accurately each vehicle keeps its speed, curvature, path and place in a convoy."""

from collections.abc import Iterator

from tierod.bench import convoy, multibody, speed
from tierod.bench.figures import Effort, Figure
from tierod.bench.laps import worst
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario

FOLLOWERS = ("pure_pursuit", "stanley")
# The folder of real circuits, the top speed, and the largest cross-track error allowed.
CIRCUITS = {"f1tenth": ("one_tenth", 5.0, 0.2), "suv": ("full_size", 13.0, 0.3)}
RINK_TARGET_M = 0.15


def run(effort: Effort) -> Iterator[Figure]:
    yield from speed.run(effort)
    for vehicle, (folder, speed_mps, target_m) in CIRCUITS.items():
        generated = [f"random:{seed}" for seed in range(1, 1 + effort.count(5, 1))]
        yield from _paths(effort, vehicle, f"{len(generated)} generated tracks", generated, speed_mps, target_m)
        if effort.data and not effort.quick:
            real = [str(path) for path in sorted((effort.data / "tracks" / folder).glob("*.csv"))]
            yield from _paths(effort, vehicle, f"{len(real)} real circuits", real, speed_mps, target_m)
    yield from _paths(effort, "zamboni", "the rink", ["rink"], 4.0, RINK_TARGET_M)
    yield from convoy.run(effort)
    yield from multibody.run(effort)


def _paths(
    effort: Effort, vehicle: str, where: str, tracks: list[str], speed_mps: float, target_m: float
) -> Iterator[Figure]:
    runs = [Scenario(vehicle, track, follower=follower, speed=speed_mps) for follower in FOLLOWERS for track in tracks]
    laps = effort.map(simulate, runs)
    for follower in FOLLOWERS:
        error_m = worst([lap for lap in laps if lap.follower == follower], "max_cross_track_m")
        yield Figure(f"{vehicle}, {where}, {follower}: largest cross-track error", error_m, "m", at_most=target_m)
