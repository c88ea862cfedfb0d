"""How closely an ice resurfacer keeps its place behind another, on the rink."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.sim.convoy_referee import ConvoyReferee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.loading import load_vehicle

LATERAL_OFFSETS_M = (1.5, -1.5, 0.0)
SAMPLE_S = 30.0  # through the first bend
UNDER_WAY_S = 15.0


class _Errors(NamedTuple):
    lateral_m: float = math.nan
    longitudinal_m: float = math.nan
    longitudinal_under_way_m: float = math.nan
    median_longitudinal_m: float = math.nan


def run(effort: Effort) -> Iterator[Figure]:
    duration_s = SAMPLE_S if effort.quick else None
    seeds = range(effort.count(2 * len(LATERAL_OFFSETS_M), 1))
    scenarios = [Scenario("zamboni", "rink", duration=duration_s, seed=seed, convoy=True) for seed in seeds]
    worst = _Errors(*np.max(effort.map(_drive, scenarios), axis=0).tolist())
    yield Figure("zamboni convoy: largest error of the lateral offset", worst.lateral_m, "m", at_most=0.25)
    yield Figure("zamboni convoy: largest longitudinal error, with the start", worst.longitudinal_m, "m")
    yield Figure(f"zamboni convoy: the same, after {UNDER_WAY_S:g} s", worst.longitudinal_under_way_m, "m")
    yield Figure("zamboni convoy: median longitudinal error, worst run", worst.median_longitudinal_m, "m")


def _drive(scenario: Scenario) -> _Errors:
    """NaN if the run failed."""
    vehicle = load_vehicle(scenario.vehicle)
    vehicle.convoy.lateral_offset_m = LATERAL_OFFSETS_M[scenario.seed % len(LATERAL_OFFSETS_M)]
    setup = RunSetup(scenario, vehicle)
    referee = ConvoyReferee(setup, None)
    run_in_lockstep(setup, referee)
    if not referee.finish().completed:
        return _Errors()
    lateral_m, along_m = np.abs(referee.log.column("cross_track_m")), np.abs(referee.longitudinal_errors_m)
    under_way = referee.log.column("time_s") >= UNDER_WAY_S
    return _Errors(lateral_m.max(), along_m.max(), along_m[under_way].max(), float(np.median(along_m)))
