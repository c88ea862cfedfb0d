"""Whether the nodes' memory grows over an hour's worth of messages."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial

from tierod.bench.figures import Effort, Figure
from tierod.bench.ros_rig import rig
from tierod.bench.usage import resident_mb
from tierod.nodes.single_process import make_node
from tierod.stack.options import StackOptions
from tierod.stack.plan import node_arguments, plan_nodes

# The simulator may outrun the clock this much. Any more, and the status, which keeps to the clock, would seem late.
HURRY = 3


def run(effort: Effort) -> Iterator[Figure]:
    minute_s = effort.count(60, 1)
    with tempfile.TemporaryDirectory(prefix="tierod-") as folder:
        options = StackOptions(
            namespace=f"bench{os.getpid()}", follower="pure_pursuit", single_process=True, calibration_dir=folder
        )
        [plan] = plan_nodes(options)
        makers = [partial(make_node, member.name) for member in plan.members]
        with rig(*makers, arguments=node_arguments(plan, options)) as bench:
            simulator = bench.node
            bench.wait_until_engaged()
            simulator.step_period_s /= HURRY
            simulator.pacing.timer_period_ns //= HURRY

            def after(minutes: int) -> float:
                until_s = simulator.car.time_s + minutes * minute_s
                while simulator.car.time_s < until_s:
                    bench.run_for(1.0)
                return resident_mb(os.getpid())

            warm_mb = after(2)
            yield Figure(f"all {len(makers)} nodes in one process, after the first laps", warm_mb, "MB")
            for quarter in range(1, 5):
                yield Figure(
                    f"growth after {quarter * minute_s / 4:g} more minutes", after(15) - warm_mb, "MB", at_most=2
                )
            # A fault would have stopped the car, and with it much of the nodes' work.
            yield Figure("the car's speed at the end", simulator.car.body.state.speed_mps, "m/s", at_least=1)
