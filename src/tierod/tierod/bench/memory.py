"""Whether the nodes' memory grows in an hour of driving. It takes that hour."""

from collections.abc import Iterator

from tierod.bench.figures import Effort, Figure
from tierod.bench.nodes import single_process
from tierod.bench.usage import resident_mb


def run(effort: Effort) -> Iterator[Figure]:
    minute_s = effort.count(60, 1)
    with single_process() as (bench, pids):

        def after(minutes: int) -> float:
            assert bench.status
            until_s = bench.status.stamp_s + minutes * minute_s
            while bench.status.stamp_s < until_s:
                bench.run_for(1.0)
            return sum(map(resident_mb, pids))

        warm_mb = after(2)
        yield Figure("all nodes in one process, after the first laps", warm_mb, "MB")
        yield Figure(f"growth in the next {minute_s} minutes", after(60) - warm_mb, "MB", at_most=2)
