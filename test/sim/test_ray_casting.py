import math
import random
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tierod.sim.sight.ray_casting import RayCaster
from tierod.sim.world.world import Box, World
from tierod.vehicle.perception import Camera, Perception, PlanarLidar, RaySensor, SpinningLidar

SENSORS = Perception(
    scan=PlanarLidar(position_m=[2, 0.3, 0.5], yaw_rad=0.4, samples=91, field_of_view_rad=math.tau, max_range_m=15),
    points=SpinningLidar(position_m=[1, 0, 1.2], samples=120, rings=7, min_range_m=1.5, max_range_m=20, rate_hz=4),
    ranges={"left": RaySensor(position_m=[0, 0.5, 0.3], yaw_rad=math.pi / 2, rate_hz=30)},
    camera=Camera(position_m=[0, 0, 1]),
)


def read(world, pose):
    caster = RayCaster(world, SENSORS, lambda: pose)
    caster.watch(SENSORS.by_name())
    return {reading.sensor: reading.data for reading in caster.readings(0.0)}


def cast_against_every_face(boxes, sensor, pose, elevations, azimuths):
    origin = Rotation.from_euler("z", pose[2]).apply(sensor.position_m) + np.array([*pose[:2], 0])
    angles = [(pose[2] + sensor.yaw_rad + azimuth, -elevation) for elevation, azimuth in product(elevations, azimuths)]
    rays = Rotation.from_euler("ZY", angles).apply([1, 0, 0])
    faces = [(np.array([-1e4, -1e4, 0]), [2e4, 0, 0], [0, 2e4, 0])]
    for box in boxes:
        top = np.array([(x, y, box.height_m) for x, y in box.corners()])
        faces += [(top[i], top[i - 1] - top[i], [0, 0, -box.height_m]) for i in range(4)]
        faces.append((top[0], top[1] - top[0], top[3] - top[0]))
    ranges = np.full(len(rays), np.inf)
    for corner, u, v in faces:
        normal = np.cross(u, v)
        with np.errstate(all="ignore"):
            t = (corner - origin) @ normal / (rays @ normal)
            shares = np.array([(origin + t[:, None] * rays - corner) @ side / np.dot(side, side) for side in (u, v)])
            ranges = np.where((t > 0) & (t < ranges) & (np.abs(shares - 0.5) <= 0.5).all(axis=0), t, ranges)
    ranges[ranges > sensor.max_range_m] = np.inf
    ranges[ranges < sensor.min_range_m] = -np.inf
    return ranges.reshape(len(elevations), -1)


@pytest.mark.parametrize("seed", range(6))
def test_all_sensors_agree_with_a_cast_against_every_face(seed):
    rng = random.Random(seed)
    pose = (rng.uniform(-1, 1), rng.uniform(-1, 1), rng.uniform(-9, 9))
    boxes = [Box(0, 0, 1, 9, 9, 0.2, "box")]  # below the sensors, and all around them
    for _ in range(25):
        distance, bearing = rng.uniform(6.5, 24), rng.uniform(0, math.tau)
        shape = (rng.uniform(-4, 4), rng.uniform(0.3, 6), rng.uniform(0.3, 3), rng.uniform(0.2, 2.5))
        boxes.append(Box(distance * math.cos(bearing), distance * math.sin(bearing), *shape, "box"))
    seen = read(World(None, tuple(boxes)), pose)
    beams = {
        "scan": ([0], SENSORS.scan.azimuths_rad()),
        "points": (SENSORS.points.elevations_rad(), SENSORS.points.azimuths_rad()),
        "range_left": ([0], [0]),
    }
    assert seen.keys() == beams.keys()
    for name, fan in beams.items():
        expected = cast_against_every_face(boxes, SENSORS.by_name()[name], pose, *fan)
        assert (seen[name].dtype, seen[name].shape) == (np.float32, expected.shape)
        np.testing.assert_allclose(seen[name], expected, rtol=1e-5)


def test_an_empty_world_shows_only_ground_and_a_sensor_in_a_box_is_blinded():
    seen = read(World(), (0, 0, 0))
    assert np.isposinf(seen["scan"]).all()
    assert seen["points"][0] == pytest.approx(1.2 / math.sin(0.2618))
    assert all(
        np.isneginf(data).all() for data in read(World(None, (Box(0, 0, 0, 9, 9, 2, "box"),)), (0, 0, 0)).values()
    )


def test_only_watched_sensors_run_and_each_at_its_rate():
    caster = RayCaster(World(), SENSORS, lambda: (0, 0, 0))
    assert caster.readings(0.0) == []
    caster.watch(["points", "range_left", "camera"])
    names = [reading.sensor for step in range(400) for reading in caster.readings(step * 0.005)]
    assert (names.count("points"), names.count("range_left"), len(names)) == (8, 60, 68)
