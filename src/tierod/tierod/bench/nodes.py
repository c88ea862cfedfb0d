"""The Ecocar's ROS nodes beside bare rclpy nodes: delay, processor time and memory."""

import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.bench.ros_rig import Rig, onlooker, rig
from tierod.bench.usage import processor_s, resident_mb, stolen_s, with_descendants
from tierod.nodes.bench.stopwatch import Survey, TimedChain, TimedSimulator
from tierod.nodes.bench.traffic import Topic, Wiring
from tierod.nodes.simulator import SimulatorNode
from tierod.processes.priority import REAL_TIME_SWITCH
from tierod.stack.names import BRIDGE, SIMULATOR
from tierod.stack.options import StackOptions
from tierod.stack.plan import node_arguments, plan_nodes, start_nodes

NAMESPACE = f"/bench{os.getpid()}"
OPTIONS = StackOptions(namespace=NAMESPACE, track="empty")
CHAIN = ("gate", "motion", "steering", "bridge")
SETTLING_S = 3.0
SURVEY_S = 4.0


def run(effort: Effort) -> Iterator[Figure]:
    seconds = effort.count(30, 3)
    began_s, before_s = time.monotonic(), stolen_s()
    yield from _delays(seconds)
    yield from _load(seconds / 2)
    with _single_process() as (bench, pids):
        yield Figure(
            "single process, with the simulator: memory in all", sum(map(resident_mb, pids)), "MB", at_most=200
        )
        yield Figure("single process, with the simulator: processor", _cores(bench, pids, seconds / 4), "cores")
    yield Figure(
        "taken meanwhile by a virtual machine's host", (stolen_s() - before_s) / (time.monotonic() - began_s), "cores"
    )


@contextmanager
def _single_process() -> Iterator[tuple[Rig, list[int]]]:
    """`tierod up`, driving laps, and every process that it runs."""
    with onlooker(NAMESPACE) as bench:
        folders = ["--log-dir", str(bench.folder), "--calibration-dir", str(bench.folder)]
        up = ["up", "--single-process", "--follower", "pure_pursuit", "--namespace", NAMESPACE, *folders]
        bench.group.start("up", [sys.executable, "-m", "tierod", *up])
        bench.wait_until_engaged()
        bench.run_for(SETTLING_S)
        yield bench, with_descendants(bench.group.pid("up"))


def _delays(seconds: float) -> Iterator[Figure]:
    bare_ms = _bare_delays(seconds)
    yield from _spread("four bare relays", bare_ms)
    for switch in ("1", "0"):
        os.environ[REAL_TIME_SWITCH] = switch
        with _stack(OPTIONS, TimedSimulator) as (bench, pids):
            ours_ms = _timed(bench, seconds)
            real_time = os.sched_getscheduler(pids[BRIDGE]) != os.SCHED_OTHER
        del os.environ[REAL_TIME_SWITCH]
        whose = f"the stack {'with' if real_time else 'without'} real-time priority"
        yield from _spread(whose, ours_ms)
        ratio = float(np.percentile(ours_ms, 99) / np.percentile(bare_ms, 99))
        yield Figure(f"{whose}: that over the relays'", ratio, at_most=2)
        if not real_time:
            return


def _spread(whose: str, delays_ms: list[float]) -> Iterator[Figure]:
    yield Figure(f"{whose}: median from drive to the hardware write", float(np.median(delays_ms)), "ms")
    yield Figure(f"{whose}: 99th percentile", float(np.percentile(delays_ms, 99)), "ms")


def _bare_delays(seconds: float) -> list[float]:
    topics = [Topic(name, "ackermann_msgs/msg/AckermannDriveStamped") for name in ("drive", *CHAIN[:-1])]
    hops = [([before], [after]) for before, after in pairwise(topics)] + [([topics[-1]], [])]
    with rig(lambda: TimedChain(NAMESPACE), arguments=[]) as bench:
        _start_bare(bench, [Wiring(name, NAMESPACE, *hop, relay=True) for name, hop in zip(CHAIN, hops, strict=True)])
        return _timed(bench, seconds)


def _timed(bench: Rig, seconds: float) -> list[float]:
    """In milliseconds."""
    stopwatch = bench.node.stopwatch
    bench.run_until(lambda: stopwatch.delays_s)
    bench.run_for(SETTLING_S)
    stopwatch.delays_s.clear()
    bench.run_for(seconds)
    return [1000 * each for each in stopwatch.delays_s]


def _load(seconds: float) -> Iterator[Figure]:
    with _stack(replace(OPTIONS, track="random:1", follower="pure_pursuit"), SimulatorNode) as (bench, pids):
        bench.run_for(SETTLING_S)
        began_s = bench.node.car.time_s
        ours = _cores(bench, pids.values(), seconds) * seconds / (bench.node.car.time_s - began_s)
        largest_mb = max(map(resident_mb, pids.values()))
        survey = Survey(bench.node, list(pids))
        bench.run_for(1.0)
        survey.counts.clear()
        began_s = bench.node.car.time_s
        bench.run_for(SURVEY_S)
        wirings = survey.wirings(bench.node.car.time_s - began_s, source=BRIDGE)
    with onlooker(NAMESPACE) as bench:
        bare_pids = _start_bare(bench, wirings)
        bench.run_until(lambda: bench.node.count_publishers(f"{NAMESPACE}/health") >= len(wirings) - 2)
        bench.run_for(2 * SETTLING_S)
        bare, bare_mb = _cores(bench, bare_pids, seconds), max(map(resident_mb, bare_pids))
    yield Figure(
        "messages taken by the nodes", sum(topic.rate_hz for each in wirings for topic in each.inputs), "a second"
    )
    yield Figure(f"processor, the stack's {len(pids)} nodes", ours, "cores", at_most=1)
    yield Figure("processor, bare nodes with the same messages", bare, "cores")
    yield Figure("ratio of the two", ours / bare, at_most=1.5)
    yield Figure("memory of the largest node", largest_mb, "MB", at_most=100)
    yield Figure("memory of the largest bare node", bare_mb, "MB")


@contextmanager
def _stack(options: StackOptions, simulator: Any) -> Iterator[tuple[Rig, dict[str, int]]]:
    """The simulator stays in this process."""
    nodes = {node.name: node for node in plan_nodes(options)}
    with rig(simulator, arguments=node_arguments(nodes.pop(SIMULATOR), options)) as bench:
        start_nodes(bench.group, nodes.values(), options)
        bench.wait_until_engaged()
        yield bench, {name: bench.group.pid(name) for name in nodes}


def _start_bare(bench: Rig, wirings: list[Wiring]) -> list[int]:
    for wiring in wirings:
        bench.group.start(wiring.name, [sys.executable, "-m", "tierod.nodes.bench.bare", json.dumps(wiring)])
    return [bench.group.pid(wiring.name) for wiring in wirings]


def _cores(bench: Rig, pids: Iterable[int], seconds: float) -> float:
    before_s = sum(map(processor_s, pids))
    bench.run_for(seconds)
    return (sum(map(processor_s, pids)) - before_s) / seconds
