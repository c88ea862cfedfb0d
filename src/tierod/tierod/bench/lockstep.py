"""How fast the Ecocar's whole stack runs in lockstep, and how long the commands take that a user waits for."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import zip_longest

from tierod.bench.figures import Effort, Figure
from tierod.toolchain.compiled import SWITCH, build_compiled, is_compiled, why_not_compilable

# In a process of its own, since compiled and plain modules cannot be mixed.
_LAPS = """
import sys, time
from tierod.toolchain.compiled import use_compiled
use_compiled()
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
for _ in range(int(sys.argv[1])):
    start_s = time.process_time()
    summary = simulate(Scenario(duration=float(sys.argv[2]) or None))
    print(summary.duration_s, time.process_time() - start_s, summary.distance_m, summary.rms_cross_track_m)
"""
# Compiled code checks types as it runs, so it must meet the rare branches too.
_MISHAPS = """
from contextlib import suppress
from tierod.toolchain.compiled import use_compiled
use_compiled()
from tierod.errors import InputError
from tierod.sim.faults import FAULTS
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
for vehicle in ("ecocar", "f1tenth", "suv", "zamboni"):
    runs = [{"fault": (f"{name}@3",), "duration": 6} for name in FAULTS]
    for run in (*runs, {"track": "challenge2"}, {"track": "straight", "convoy": True, "duration": 10}):
        with suppress(InputError):  # not every vehicle has the part that fails
            summary = simulate(Scenario(vehicle, **run))
            print(repr(summary.outcome), summary.duration_s, summary.distance_m, summary.rms_cross_track_m)
"""
COMMANDS = (
    "sim",
    "up",
    "call",
    "calibrate",
    "check",
    "track",
    "report",
    "record",
    "slip",
    "identify",
    "batch",
    "bench",
)


def run(effort: Effort) -> Iterator[Figure]:
    repeats, duration_s = effort.count(5, 1), effort.count(0, 3)
    if not (effort.quick or why_not_compilable()):
        build_compiled()
    results, compiled = set(), is_compiled()
    for name in ("plain Python", "compiled")[: 1 + compiled]:
        environment = {SWITCH: str(int(name == "compiled"))}
        lines = _python("-c", _LAPS, str(repeats), str(duration_s), **environment)[1].splitlines()
        laps = [tuple(map(float, line.split())) for line in lines]
        results |= {lap[2:] for lap in laps}
        lap_s, used_s = laps[0][0], min(lap[1] for lap in laps)
        judged = not effort.quick and (name == "compiled" or not compiled)
        yield Figure(f"a lap, {name}", lap_s / used_s, "× real time", at_least=100 if judged else None)
        with tempfile.TemporaryDirectory() as out:
            options = ("--out", out, *(("--duration", str(duration_s)) if duration_s else ()))
            whole_s = min(_python("-m", "tierod", "sim", *options, **environment)[0] for _ in range(repeats))
        yield Figure(f"tierod sim of {lap_s:.0f} s, {name}: from start to report", whole_s, "s")
        yield Figure(f"tierod sim, {name}: of that, start-up and report", whole_s - used_s, "s")
    yield Figure("different results among those laps", len(results) - 1, at_most=0)
    if compiled and not effort.quick:
        plain, built = (_python("-c", _MISHAPS, **{SWITCH: switch})[1].splitlines() for switch in "01")
        differing = sum(one != other for one, other in zip_longest(plain, built))
        yield Figure(f"and among {len(plain)} runs with faults, collisions and convoys", differing, at_most=0)
    yield from _help(effort, repeats)


def _help(effort: Effort, repeats: int) -> Iterator[Figure]:
    def best_s(*arguments: str) -> float:
        return min(_python(*arguments)[0] for _ in range(repeats))

    yield Figure("Python doing nothing", best_s("-c", "pass"), "s")
    yield Figure("tierod --help", best_s("-m", "tierod", "--help"), "s", at_most=0.3)
    slowest_s = max(best_s("-m", "tierod", name, "--help") for name in COMMANDS[: effort.count(len(COMMANDS), 1)])
    yield Figure("tierod COMMAND --help, the slowest", slowest_s, "s", at_most=0.3)


def _python(*arguments: str, **environment: str) -> tuple[float, str]:
    """The time on the clock, and what it printed."""
    start_s = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, stdout=subprocess.PIPE, text=True, check=True
    )
    return time.perf_counter() - start_s, done.stdout
