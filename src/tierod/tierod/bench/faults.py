"""Every fault, on every vehicle, in four states of motion: how soon it is named, and how the car comes to rest."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from tierod.bench.figures import Effort, Figure
from tierod.bench.varied_driving import Rig
from tierod.control.navigation import Observation, load_navigator
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode, VehicleStatus
from tierod.signals.path import Path
from tierod.sim.faults import FAULTS, missing_part
from tierod.sim.plant.car import STEP_S
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile

VEHICLES = ("ecocar", "f1tenth", "suv", "zamboni")
STATES = ("rest", "crawl", "cruise", "reverse")
SEED = 81_000
"""The tests use another, so that nothing is tuned on this one."""
CRAWL_MPS, CRUISE_SHARE, REVERSE_SHARE = 0.4, 0.5, 0.75
# From the fault: a car at rest sets off, the speed is lowered, the car is told to stop, and the run ends.
SET_OFF_S, SLOWER_S, STOP_S, END_S = 2.0, 6.0, 9.0, 300.0
CHANGED_MPS, CHANGED_RADPS, WRONG_POSE_M = 0.2, 0.05, 0.5
QUICK = ("encoder_dead", "wheel_frozen", "stuck_throttle", "steering_link")


class Case(NamedTuple):
    """One cell of the matrix."""

    fault: str
    vehicle: str
    state: str
    seed: int


class Outcome(NamedTuple):
    """What became of one case."""

    name: str
    """Empty if the stack said nothing."""
    named_s: float
    late_s: float
    """From when the fault first changed the car's motion, or put the pose out. Infinite if it never was named."""
    to_rest_m: float
    peak_mps: float
    excess: float
    """Of the peak over the command, as a share of what is allowed."""


class _Script:
    """Pure pursuit, at whatever speed is set."""

    def __init__(self, vehicle: VehicleFile) -> None:
        self._navigator = load_navigator("pure_pursuit", vehicle)
        self.speed_mps = 0.0

    def step(self, seen: Observation) -> DriveCommand | None:
        command = self._navigator.step(seen)
        return replace(command, speed_mps=self.speed_mps) if command else None


def run(effort: Effort) -> Iterator[Figure]:
    chosen = [case for case in cases() if not effort.quick or (case.fault in QUICK and case.state == "crawl")]
    results = dict(zip(chosen, effort.map(outcome, chosen), strict=True))
    for case, result in results.items():
        told = f"{result.name} after {result.named_s:.2f} s" if result.name else "not named"
        facts = f"{told}, at rest in {result.to_rest_m:.1f} m, peak {result.peak_mps:.1f} m/s"
        yield Figure(f"{case.fault}, {case.vehicle}, {case.state}: {facts}", result.late_s, "s late", at_most=1)
    yield Figure("Cars that did not come to rest", sum(math.isinf(each.to_rest_m) for each in results.values()))
    worst = max(result.excess for case, result in results.items() if case.fault != "dead_brake")
    yield Figure("Highest speed over the command, of the 1 m/s or 20% allowed", 100 * worst, "%", at_most=100)


def cases() -> Iterator[Case]:
    for name in VEHICLES:
        vehicle = _setup(name, 0).vehicle
        for fault in FAULTS:
            if fault != "leader_lost" and not missing_part(fault, vehicle):
                yield from (Case(fault, name, state, SEED) for state in STATES)


def outcome(case: Case) -> Outcome:
    sound = _sound_run(case._replace(fault=""))
    name, named_s, changed_s, peak_mps, to_rest_m, command_mps = "", math.inf, math.inf, 0.0, 0.0, 0.0
    for step, (rig, command_mps) in enumerate(_drive(case)):  # noqa: B007
        state, time_s = rig.car.body.state, step * STEP_S
        speed_mps, yaw_rate_radps = sound[min(step, len(sound) - 1)]
        if case.fault.startswith("pose"):
            fix = rig.car.fix
            lag_m = abs(state.speed_mps) * rig.vehicle.simulation.localisation.delay_s
            changed = fix is not None and math.hypot(fix.x_m - state.x_m, fix.y_m - state.y_m) > WRONG_POSE_M + lag_m
            changed = changed and (case.fault, case.state) != ("pose_jump", "rest")  # that is a relocalisation
        else:
            changed = abs(state.speed_mps - speed_mps) > CHANGED_MPS
            changed = changed or abs(state.yaw_rate_radps - yaw_rate_radps) > CHANGED_RADPS
        changed_s = min(changed_s, time_s) if changed else changed_s
        if not name and (name := _complaint(rig.stack.view.status)):
            named_s = time_s
        peak_mps = max(peak_mps, abs(state.speed_mps))
        to_rest_m += abs(state.speed_mps) * STEP_S
    late_s = max(0.0, named_s - changed_s) if changed_s < math.inf else 0.0
    excess = (peak_mps - abs(command_mps)) / max(1.0, 0.2 * abs(command_mps))
    return Outcome(name, named_s, late_s, to_rest_m if state.at_rest else math.inf, peak_mps, excess)


@cache
def _sound_run(case: Case) -> list[tuple[float, float]]:
    return [(rig.car.body.state.speed_mps, rig.car.body.state.yaw_rate_radps) for rig, _ in _drive(case)]


def _drive(case: Case) -> Iterator[tuple[Rig, float]]:
    """The rig after each step from the fault on, and the highest speed that it is told."""
    setup = _setup(case.vehicle, case.seed)
    vehicle, limits = setup.vehicle, setup.vehicle.limits
    speeds_mps = {"crawl": CRAWL_MPS, "reverse": -REVERSE_SHARE * limits.max_reverse_speed_mps}
    speed_mps = vehicle.following.speed_mps = speeds_mps.get(case.state, CRUISE_SHARE * limits.max_speed_mps)
    script = _Script(vehicle)
    rig = Rig(vehicle, setup.make_car()[0], script)
    rig.stack.follower.on_path(_winding_road(vehicle, abs(speed_mps)), on_map=True)
    script.speed_mps = 0.0 if case.state == "rest" else speed_mps
    rig.drive(3.0 + 1.5 * abs(script.speed_mps) / limits.max_acceleration_mps2 + case.seed % 7 * 0.3)
    if case.fault:
        rig.car.faults.add(case.fault)
    rested_s = 0.0
    for step in range(round(END_S / STEP_S)):
        time_s = step * STEP_S
        if time_s >= SET_OFF_S:
            script.speed_mps = speed_mps * (1.0 if time_s < SLOWER_S else 0.6 if time_s < STOP_S else 0.0)
        rig.drive(STEP_S)
        yield rig, speed_mps
        rested_s = rested_s + STEP_S if rig.car.body.state.at_rest else 0.0
        if rested_s > 2.0 and (time_s > STOP_S or rig.faults()):
            return


def _setup(vehicle: str, seed: int) -> RunSetup:
    return RunSetup(Scenario(vehicle=vehicle, track="empty", seed=seed, set=("safety.estop_timeout_s=0.5",)))


def _winding_road(vehicle: VehicleFile, speed_mps: float) -> Path:
    """Bends that take a quarter of the grip, or half the lock, and some seconds each."""
    wheelbase_m = vehicle.chassis.wheelbase_m
    curvature_per_m = min(
        0.25 * vehicle.tyres.friction * GRAVITY_MPS2 / speed_mps**2,
        0.5 * math.tan(vehicle.steering.max_angle_rad) / wheelbase_m,
    )
    wavelength_m = max(6.0 * speed_mps, 8.0 * wheelbase_m)
    swing_rad, step_m = min(0.8, curvature_per_m * wavelength_m / math.tau), wavelength_m / 50
    points = [(0.0, 0.0)]
    for index in range(1000):
        heading_rad = swing_rad * (1.0 - math.cos(math.tau * index / 50))
        points.append((points[-1][0] + step_m * math.cos(heading_rad), points[-1][1] + step_m * math.sin(heading_rad)))
    return Path(points, closed=False)


def _complaint(status: VehicleStatus) -> str:
    if lines := status.faults or status.warnings:
        return lines[0].partition(":")[0]
    return "" if status.mode == Mode.AUTONOMOUS else status.mode
