"""A 1:10 car's physics and a 1080-beam scan at every step, in tierod and, where it is installed, in f1tenth_gym.

Each drives one circuit by pure pursuit once. Its commands are then played again against the clock, with no controller.
"""

import importlib
import math
import tempfile
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.errors import TierodError
from tierod.records.hardware import Actuation, SteeringOutput, ThrottleOutput
from tierod.sim.plant.car import STEP_S
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.world.collisions import Collisions
from tierod.vehicle.loading import load_vehicle

SPEED_MPS = 3.0
LOOKAHEAD_M = 0.9
MAP_PIXEL_M = 0.05  # as in most of f1tenth_gym's maps
SCAN = {"samples": 1080, "field_of_view_rad": 4.7, "max_range_m": 30.0, "noise_m": 0.01, "rate_hz": 1 / STEP_S}


class _Simulator(Protocol):
    def reset(self) -> None: ...

    def pose(self) -> tuple[float, float, float]: ...

    def command(self, steering_rad: float) -> Any: ...

    def step(self, command: Any) -> bool:
        """Moves, scans, and tells whether the car has hit a wall."""


def figures(effort: Effort) -> Iterator[Figure]:
    vehicle = load_vehicle("f1tenth")
    assert vehicle.sensors.scan
    vehicle.sensors.scan = vehicle.sensors.scan.model_copy(update=SCAN)
    setup, seconds = RunSetup(Scenario(), vehicle), effort.count(22, 3)
    simulators: list[_Simulator] = [_Tierod(setup), *([_Gym(setup)] if find_spec("f110_gym") else [])]
    drives = [(simulator, _drive(simulator, setup, seconds)) for simulator in simulators]
    speeds = seconds / np.min([[_replay_s(*drive) for drive in drives] for _ in range(effort.count(9, 3))], axis=0)
    yield Figure("f1tenth: physics and a 1080-beam scan at 100 Hz", speeds[0], "times real time")
    if len(speeds) > 1:
        yield Figure("The same in f1tenth_gym", speeds[1], "times real time")
        yield Figure("tierod's speed over f1tenth_gym's", speeds[0] / speeds[1], "times", at_least=2)


def _drive(simulator: _Simulator, setup: RunSetup, seconds: float) -> list[Any]:
    stations_m = np.arange(0, setup.path.length_m, LOOKAHEAD_M / 10)
    line = np.array([complex(*setup.path.point_at(station_m)) for station_m in stations_m])
    simulator.reset()
    commands = []
    for _ in range(round(seconds / STEP_S)):
        x_m, y_m, yaw_rad = simulator.pose()
        offsets = line - complex(x_m, y_m)
        goal = offsets[(np.abs(offsets).argmin() + 10) % len(line)] * np.exp(-1j * yaw_rad)
        commands.append(
            simulator.command(math.atan(2 * setup.vehicle.chassis.wheelbase_m * goal.imag / abs(goal) ** 2))
        )
        simulator.step(commands[-1])
    return commands


def _replay_s(simulator: _Simulator, commands: list[Any]) -> float:
    simulator.reset()
    began_s = time.process_time()
    if any(map(simulator.step, commands)):
        raise TierodError("A car of the benchmark hit a wall, so the speeds cannot be compared.")
    return time.process_time() - began_s


class _Tierod:
    def __init__(self, setup: RunSetup) -> None:
        self._setup, self._walls = setup, Collisions(setup.world, setup.vehicle.body)

    def reset(self) -> None:
        self._car, self._range_sensors = self._setup.make_car()
        self._range_sensors.watch({"scan"})

    def pose(self) -> tuple[float, float, float]:
        state = self._car.body.state
        return state.x_m, state.y_m, state.yaw_rad

    def command(self, steering_rad: float) -> Actuation:
        servo = self._setup.vehicle.servo_map
        assert servo
        target = float(np.interp(steering_rad, servo.angles_rad[::-1], servo.commands[::-1]))
        throttle = min(max(0.5 * (SPEED_MPS - self._car.body.state.speed_mps), 0.0), 0.4)
        return Actuation(True, SteeringOutput(True, target), throttle=ThrottleOutput(throttle))

    def step(self, command: Actuation) -> bool:
        self._car.write(command)
        self._car.step()
        (_scan,) = self._range_sensors.readings(self._car.time_s)
        return self._walls.hit(*self.pose()) is not None


class _Gym:
    """With its own defaults, but for one car. Its map is a picture of the same barriers."""

    def __init__(self, setup: RunSetup) -> None:
        self._start = np.array([setup.world.start_pose])
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it announces its default integrator
            _write_map(setup, Path(folder, "map"))
            self._env = importlib.import_module("f110_gym.envs").F110Env(map=f"{folder}/map", num_agents=1)

    def reset(self) -> None:
        self._seen = self._env.reset(self._start)[0]

    def pose(self) -> tuple[float, float, float]:
        return self._seen["poses_x"][0], self._seen["poses_y"][0], self._seen["poses_theta"][0]

    def command(self, steering_rad: float) -> Any:
        return np.array([[steering_rad, SPEED_MPS]])

    def step(self, command: Any) -> bool:
        self._seen = self._env.step(command)[0]
        return bool(self._seen["collisions"][0])


def _write_map(setup: RunSetup, stem: Path) -> None:
    from PIL import Image, ImageDraw, ImageOps

    corners_m = np.array([box.corners() for box in setup.world.boxes])
    origin_m = corners_m.min(axis=(0, 1)) - 1
    corners_px = (corners_m - origin_m) / MAP_PIXEL_M
    width_px, height_px = corners_px.max(axis=(0, 1)) + 1 / MAP_PIXEL_M
    picture = Image.new("L", (int(width_px), int(height_px)), "white")
    for outline in corners_px:
        ImageDraw.Draw(picture).polygon(outline.ravel().tolist(), "black")
    ImageOps.flip(picture).save(stem.with_suffix(".png"))
    stem.with_suffix(".yaml").write_text(f"resolution: {MAP_PIXEL_M}\norigin: {[*origin_m.tolist(), 0.0]}\n")
