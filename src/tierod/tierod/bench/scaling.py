"""Whether long tracks, long logs and long runs cost more than their share."""

import contextlib
import gc
import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import BuiltinFunctionType, FunctionType, ModuleType

from tierod.bench.figures import Effort, Figure
from tierod.bench.long_logs import write_folder, write_recording
from tierod.identification.replay import as_csv, replay
from tierod.identification.steering import identify_steering
from tierod.logs.driving import MOTION
from tierod.logs.reading import read_logs
from tierod.logs.recordings.recorded_run import read_recorded_run
from tierod.logs.report.page import render_page, render_report
from tierod.logs.run_files import read_run
from tierod.logs.run_log import REPORT_FILE
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.car import STEP_S
from tierod.sim.referee import Referee
from tierod.sim.run import CarRun, run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.simulation import VehicleFile

STEPS_PER_TURN = 100
WAVE_M, SWING_M, SPACING_M = 125.0, 4.0, 5.0


def run(effort: Effort) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        yield from _tracks(Path(name), effort)
        yield from _logs(Path(name), effort)
        yield from _long_run(Path(name, "long"), effort.count(3600, 20))


def _tracks(folder: Path, effort: Effort) -> Iterator[Figure]:
    """The two cars drive by turns, so that both meet the same load on the machine."""
    lengths_m, runs = (500, effort.count(25_000, 2000)), []
    with contextlib.ExitStack() as cleanup:
        for length_m in lengths_m:
            setup = RunSetup(Scenario(track=str(_circuit(folder, length_m)), duration=1e4))
            runs.append(CarRun(setup, Referee(setup, None), cleanup))
        used_s = [0.0, 0.0]
        turns = effort.count(120, 5)
        for turn in range(-2, turns):
            for index, each in enumerate(runs):
                used_s[index] += _time_s(each.step, STEPS_PER_TURN) * (turn >= 0)
    for length_m, total_s in zip(lengths_m, used_s, strict=True):
        yield Figure(f"a step on a circuit of {length_m / 1000:g} km", 1e6 * total_s / turns / STEPS_PER_TURN, "µs")
    yield Figure("a step on the long circuit, over the short", used_s[1] / used_s[0], "×", at_most=1.1)


def _circuit(folder: Path, length_m: float) -> Path:
    """A ring that winds alike whatever its length."""
    count, waves = round(length_m / SPACING_M), round(length_m / WAVE_M)
    lines = ["x_m,y_m"]
    for index in range(count):
        angle = math.tau * index / count
        radius_m = length_m / math.tau + SWING_M * math.sin(waves * angle)
        lines.append(f"{radius_m * math.cos(angle):.4f},{radius_m * math.sin(angle):.4f}")
    path = folder / f"circuit_{length_m}.csv"
    path.write_text("\n".join(lines))
    return path


def _logs(folder: Path, effort: Effort) -> Iterator[Figure]:
    setup = RunSetup(Scenario("f1tenth", "empty", follower="circles"))
    referee = Referee(setup, folder / "drive")
    run_in_lockstep(setup, referee)
    referee.finish()
    log, trace, factor = referee.recorder.log(), read_run(folder / "drive").trace, effort.count(10, 2)
    for times in (1, factor):
        write_folder(folder / f"CSV {times}", log, trace, times)
        write_recording(folder / f"recording {times}", log, setup.vehicle, times)
    for kind in ("CSV", "recording"):
        for task, work in _TASKS.items():
            short, long = (partial(work, folder / f"{kind} {times}", setup.vehicle) for times in (1, factor))
            short()
            # The short one is done so often that both take equally long, and meet the same stalls.
            pairs = [(_time_s(short, factor) / factor, _time_s(long, 1)) for _ in range(effort.count(5, 1))]
            short_s, long_s = map(min, zip(*pairs, strict=True))
            name = f"{task}, {kind}: {factor} times the {len(log)} rows that take {short_s:.2f} s"
            yield Figure(name, long_s / short_s, "×", at_most=None if effort.quick else 11)


def _slip(path: Path, vehicle: VehicleFile) -> None:
    for log in read_logs(path, MOTION):
        as_csv(log["time_s"], replay(log, vehicle, vehicle.slip.method))


def _report(path: Path, vehicle: VehicleFile) -> None:
    if any(path.glob("*.mcap")):
        render_page(*read_recorded_run(path))
    else:
        render_report(*read_run(path)[1:])


_TASKS: dict[str, Callable[[Path, VehicleFile], object]] = {
    "reading": lambda path, _: read_logs(path, MOTION),
    "slip": _slip,
    "identify steering": lambda path, vehicle: identify_steering(read_logs(path, MOTION), vehicle),
    "report": _report,
}


def _long_run(out: Path, duration_s: int) -> Iterator[Figure]:
    setup = RunSetup(Scenario(duration=duration_s))
    referee, sizes = Referee(setup, out), []
    with contextlib.ExitStack() as cleanup:
        run = CarRun(setup, referee, cleanup)
        for _ in range(10):
            _time_s(run.step, round(duration_s / STEP_S / 10))
            sizes.append(_size_bytes(run.stack) / 1000)
        while not referee.finished:
            run.step()
    name = f"{referee.time_s:.0f} s in lockstep"
    yield Figure(f"{name}: memory of the parts and the car, after a tenth", sizes[0], "kB")
    yield Figure(f"{name}: its largest growth since", max(sizes) - sizes[0], "kB", at_most=20)
    yield Figure(f"{name}: writing the report, trace and log", _time_s(referee.finish, 1), "s")
    yield Figure(f"{name}: size of the report", (out / REPORT_FILE).stat().st_size / 1e6, "MB", at_most=1)


def _size_bytes(stack: Lockstep) -> int:
    """Of all that the stack holds on to, but for the recorder, whose job is to grow."""
    seen, waiting, size = set[int](), list[object]([stack]), 0
    while waiting:
        each = waiting.pop()
        if id(each) not in seen and not isinstance(each, type | ModuleType | FunctionType | BuiltinFunctionType):
            seen.add(id(each))
            size += sys.getsizeof(each)
            waiting += gc.get_referents(each)
    return size


def _time_s(work: Callable[[], object], times: int) -> float:
    """By the clock, since processor time counts numpy's idle threads, which spin."""
    start_s = time.perf_counter()
    for _ in range(times):
        work()
    return time.perf_counter() - start_s
