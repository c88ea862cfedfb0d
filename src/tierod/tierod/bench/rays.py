"""The ray caster beside Gazebo's ray sensor and f1tenth_gym, and on a short and a long track."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from statistics import median

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from tierod.bench import racing
from tierod.bench.figures import Effort, Figure
from tierod.control.navigation import load_navigator
from tierod.sim.gazebo.body import GazeboBody
from tierod.sim.lockstep import Lockstep
from tierod.sim.perception.range_sensors import RangeSensors
from tierod.sim.perception.ray_casting import RayCaster, beam_directions
from tierod.sim.plant.car import STEP_S
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.tracks.track import Array
from tierod.sim.world.world import Box, World
from tierod.toolchain.gazebo import missing_reason
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.sections.perception import Perception, RaySensor

TRACK = "random:1,size=121"
SPEED_MPS = 5.0
SWEEP_EVERY_S = 3.0
EDGE_M = 0.01
AGREEMENT_M = 0.02


def run(effort: Effort) -> Iterator[Figure]:
    if not missing_reason():
        yield from _beside_gazebo(effort.count(20, 5))
    yield from racing.figures(effort)
    yield from _growth(effort)


def _beside_gazebo(sweeps: int) -> Iterator[Figure]:
    """The Ecocar drives in Gazebo, and both cast from the pose of its body there."""
    vehicle = load_vehicle("ecocar")
    lidar = vehicle.sensors.points
    assert lidar
    lidar.gazebo_samples = None
    setup = RunSetup(Scenario(track=TRACK, physics="gazebo", speed=SPEED_MPS), vehicle)
    car, _ = setup.make_car()
    gazebo = car.body
    assert isinstance(gazebo, GazeboBody)
    caster = RayCaster(setup.world, vehicle.sensors, gazebo.pose)
    range_sensors = RangeSensors(vehicle.sensors, [RayCaster(setup.world, vehicle.sensors, gazebo.pose)], seed=0)
    for source in caster, range_sensors:
        source.watch({"points"})
    range_sensors.readings(0.0)  # the first sweep also indexes the world
    theirs_s, ours_s, errors_m, clear = [], [], [], []
    with closing(gazebo):
        stack = Lockstep(setup.vehicle, car, load_navigator(setup.navigator, setup.vehicle))
        stack.follower.on_path(setup.path, on_map=True)
        for _ in range(sweeps):
            gazebo.watch(())
            step_s = median(_seconds(stack.step) for _ in range(round(SWEEP_EVERY_S / STEP_S) - 1))
            gazebo.watch({"points"})
            theirs_s.append(_seconds(stack.step) - step_s)
            ours_s.append(_seconds(lambda: range_sensors.readings(car.time_s)))
            theirs, ours = (source.readings(car.time_s)[0].data.astype(float).ravel() for source in (gazebo, caster))
            with np.errstate(invalid="ignore"):
                errors_m.append(np.where(ours == theirs, 0.0, np.abs(ours - theirs)))
            clear.append(~(_at_edge(theirs, lidar, gazebo.pose(), setup) | _at_edge(ours, lidar, gazebo.pose(), setup)))
    name = f"{lidar.samples} × {lidar.rings} beams among {len(setup.world.boxes)} barriers"
    yield Figure(f"{name}: a sweep by Gazebo", 1e3 * median(theirs_s), "ms")
    yield Figure("The same by tierod, with noise", 1e3 * median(ours_s), "ms")
    yield Figure("tierod's speed over Gazebo's", median(theirs_s) / median(ours_s), "times", at_least=50)
    error_m, compared = np.array(errors_m), np.array(clear)
    yield Figure(f"Beams of {sweeps} sweeps that end {100 * EDGE_M:g} cm from any edge", 100 * compared.mean(), "%")
    yield Figure("Their largest difference in range", error_m[compared].max(), "m", at_most=AGREEMENT_M)
    yield Figure("Beams that differ by more than 2 cm, edges included", 1e6 * (error_m > AGREEMENT_M).mean(), "ppm")


def _seconds(action: Callable[[], object]) -> float:
    """By the wall clock, since Gazebo is another process."""
    began_s = time.perf_counter()
    action()
    return time.perf_counter() - began_s


def _at_edge(ranges_m: Array, lidar: RaySensor, pose: tuple[float, ...], setup: RunSetup) -> NDArray[np.bool_]:
    """Whether each beam ends within `EDGE_M` of two faces of one box, or of the end of the sensor's range."""
    x_m, y_m, yaw, z_m, roll, pitch = pose
    hits = np.flatnonzero(np.isfinite(ranges_m))
    seen = (beam_directions(lidar).reshape(3, -1)[:, hits] * ranges_m[hits]).T
    on_car = Rotation.from_euler("z", lidar.yaw_rad).apply(seen) + lidar.position_m
    x, y, z = (Rotation.from_euler("ZYX", [yaw, pitch, roll]).apply(on_car) + np.array([x_m, y_m, z_m])).T
    at_edge: NDArray[np.bool_] = np.abs(ranges_m - lidar.max_range_m) < EDGE_M
    for box in setup.world.boxes:
        near = np.flatnonzero(np.abs(x - box.x_m) < box.length_m + box.width_m)
        local = (x[near] - box.x_m + 1j * (y[near] - box.y_m)) * np.exp(-1j * box.yaw_rad)
        halves_m = np.array([[box.length_m], [box.width_m], [box.height_m]]) / 2
        outside_m = np.abs([local.real, local.imag, z[near] - box.height_m / 2]) - halves_m
        at_edge[hits[near]] |= (outside_m < EDGE_M).all(axis=0) & ((outside_m > -EDGE_M).sum(axis=0) >= 2)
    return at_edge


def _growth(effort: Effort) -> Iterator[Figure]:
    """The same stretch of a short and a long straight, so that as many barriers are in range."""
    sensors = load_vehicle("ecocar").sensors
    casters = [_Straight(length_m, sensors) for length_m in (500, effort.count(50_000, 5_000))]
    for name, title, sweeps in ("scan", "A planar scan", 400), ("points", "A VLP-16 sweep", 100):
        rounds = [[each.seconds(name, sweeps) for each in casters] for _ in range(effort.count(7, 3))]
        short_s, long_s = np.min(rounds, axis=0)
        yield Figure(f"{title} on a straight of 500 m", 1e3 * short_s / sweeps, "ms")
        yield Figure(f"The same on {casters[1].length_m / 1e3:g} km", long_s / short_s, "times as long", at_most=1.2)


class _Straight:
    def __init__(self, length_m: int, sensors: Perception) -> None:
        self.length_m = length_m
        along_m = np.arange(math.ceil(length_m / 1.5)) * 1.5
        boxes = tuple(Box(x_m, y_m, 0.0, 1.5, 0.4, 0.6, "barrier") for y_m in (-3.5, 3.5) for x_m in along_m.tolist())
        self._sweeps = 0
        # To and fro over 200 m in the middle of the shorter one, at 5 m/s.
        self._caster = RayCaster(World(boxes=boxes), sensors, lambda: (150 + abs(self._sweeps / 2 % 400 - 200), 0, 0))

    def seconds(self, sensor: str, sweeps: int) -> float:
        self._caster.watch({sensor})
        began_s = time.process_time()
        for _ in range(sweeps):
            self._sweeps += 1
            self._caster.readings(self._sweeps)
        return time.process_time() - began_s
