"""How closely the Ecocar follows generated tracks and a real circuit."""

import math
from collections.abc import Iterator, Sequence

from tierod.bench.figures import Effort, Figure
from tierod.logs.summary import Summary
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario

CIRCUIT = "tracks/full_size/Norisring.csv"


def run(effort: Effort) -> Iterator[Figure]:
    seeds = range(1, 1 + effort.count(20, 1))
    scenarios = [Scenario(track=f"random:{seed}", speed=5.0, seed=seed) for seed in seeds]
    yield from _accuracy(f"{len(seeds)} generated tracks", effort.map(simulate, scenarios))
    if effort.data and not effort.quick:
        yield from _accuracy("Norisring", [simulate(Scenario(track=str(effort.data / CIRCUIT), speed=5.0))])


def worst(summaries: Sequence[Summary], figure: str) -> float:
    """NaN if any run failed."""
    values = [getattr(summary, figure) if summary.completed else None for summary in summaries]
    return math.nan if None in values else max(value for value in values if value is not None)


def _accuracy(where: str, laps: Sequence[Summary]) -> Iterator[Figure]:
    yield Figure(f"{where}: largest cross-track error", worst(laps, "max_cross_track_m"), "m", at_most=0.25)
    yield Figure(f"{where}: mean steering error, worst lap", worst(laps, "mean_steering_error_deg"), "°", at_most=0.2)
    yield Figure(f"{where}: mean speed error at speed, worst lap", worst(laps, "mean_settled_speed_error_mps"), "m/s")
