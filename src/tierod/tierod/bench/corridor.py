"""Whether `corridor` finishes both challenges without touching anything, in both simulators."""

from collections.abc import Iterator

from tierod.bench.figures import Effort, Figure
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario


def run(effort: Effort) -> Iterator[Figure]:
    for physics, seeds in effort.simulators(builtin=50, gazebo=5):
        tracks = [f"challenge1:{seed}" for seed in range(1, 1 + effort.count(seeds, 1))]
        runs = [Scenario(track=track, physics=physics, follower="corridor") for track in ["challenge2", *tracks]]
        slalom, *laps = effort.map(simulate, runs)
        finished = sum(lap.completed for lap in laps)
        yield Figure(f"{physics}: challenge 1, finished of {len(laps)} seeds", finished, at_least=len(laps))
        yield Figure(f"{physics}: challenge 2, finished", slalom.completed, at_least=1)
