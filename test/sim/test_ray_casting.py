import math
import random
import sys
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.stats import kstest

from tierod.errors import InputError
from tierod.sim.perception.point_cloud import PointClouds
from tierod.sim.perception.range_sensors import RangeSensors
from tierod.sim.perception.ray_casting import COMPILED_FROM_HZ, RayCaster
from tierod.sim.perception.sweep import compiled_sweep, sweep_arrays
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.world.world import Box, World
from tierod.vehicle.sections.perception import Camera, Perception, PlanarLidar, RaySensor, SpinningLidar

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


def cast_against_every_face(boxes, sensor, pose):
    x, y, yaw, z, roll, pitch = pose
    body, elevations = Rotation.from_euler("ZYX", [yaw, pitch, roll]), sensor.elevations_rad()
    origin = body.apply(sensor.position_m) + np.array([x, y, z])
    angles = [(sensor.yaw_rad + azimuth, -up) for up, azimuth in product(elevations, sensor.azimuths_rad())]
    rays = (body * Rotation.from_euler("ZY", angles)).apply([1, 0, 0])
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


def is_inside(point, box):
    local = complex(point[0] - box.x_m, point[1] - box.y_m) * np.exp(-1j * box.yaw_rad)
    return abs(local.real) < box.length_m / 2 and abs(local.imag) < box.width_m / 2 and point[2] < box.height_m


@pytest.mark.parametrize("rate_hz", [10, COMPILED_FROM_HZ], ids=["arrays", "compiled"])
@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(
    kind=st.sampled_from([PlanarLidar, SpinningLidar, RaySensor]),
    samples=st.integers(4, 150),
    view_rad=st.sampled_from([0.1, 1.0, 3.0]),
    tilt_rad=st.sampled_from([0.0, 0.03, 0.5, 3.0]),
    count=st.integers(0, 20),
    seed=st.integers(0, 2**32),
)
def test_any_sensor_at_any_attitude_agrees_with_a_cast_against_every_face(
    rate_hz, kind, samples, view_rad, tilt_rad, count, seed
):
    # The places come from a seed, since round numbers would put beams exactly on edges.
    between = random.Random(seed).uniform
    fan = {
        PlanarLidar: {"samples": samples, "field_of_view_rad": math.tau * view_rad / 3},
        SpinningLidar: {"samples": samples, "rings": 2 + samples % 7, "vertical_field_of_view_rad": view_rad},
    }.get(kind, {})
    mount = {"position_m": [between(-1, 1), between(-1, 1), between(0.1, 1)], "yaw_rad": between(-6, 6)}
    sensor = kind(**mount, **fan, rate_hz=rate_hz, min_range_m=between(0.1, 1), max_range_m=between(3, 20))
    boxes = [Box(0, 0, 1, 9, 9, 0.05, "box")]  # below the sensor, and all around it
    for _ in range(count):
        size = between(0.1, 9), between(0.1, 3), between(0.1, 4)
        boxes.append(Box(between(-12, 12), between(-12, 12), between(-4, 4), *size, "box"))
    key = {PlanarLidar: "scan", SpinningLidar: "points"}.get(kind)
    perception = Perception(**({key: sensor} if key else {"ranges": {"one": sensor}}))
    pose = [between(-9, 9), 0.0, 0.0, 0.0, 0.0, 0.0]
    caster = RayCaster(World(None, tuple(boxes)), perception, lambda: tuple(pose))
    caster.watch(perception.by_name())
    for time_s, stride_m in enumerate([0, 0.09 * sensor.max_range_m, 6]):  # within the boxes looked up, and beyond
        pose[1:] = pose[1] + stride_m, between(-9, 9), 2 * tilt_rad, *(tilt_rad * between(-1, 1) for _ in "rp")
        (reading,) = caster.readings(time_s)
        expected = cast_against_every_face(boxes, sensor, pose)
        origin = Rotation.from_euler("xyz", [*pose[4:], pose[2]]).apply(sensor.position_m)
        origin += [pose[0], pose[1], pose[3]]
        if any(is_inside(origin, box) for box in boxes):
            expected[:] = -np.inf
        assert (reading.data.dtype, reading.data.shape) == (np.float32, expected.shape)
        np.testing.assert_allclose(reading.data, expected, rtol=1e-5)


def test_a_fast_sensor_sees_exactly_the_same_without_numba(monkeypatch):
    setup = RunSetup(Scenario(set=("sensors.points.rate_hz=50",)))

    def sweep():
        caster = RayCaster(setup.world, setup.vehicle.sensors, lambda: (*setup.world.start_pose, 0.01, 0.02, -0.03))
        caster.watch({"points"})
        return caster.readings(0.0)[0].data

    compiled = sweep()
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr("tierod.sim.perception.ray_casting.compiled_sweep", compiled_sweep.__wrapped__)
    assert compiled_sweep.__wrapped__() is sweep_arrays
    assert compiled.shape == (16, 1875)
    np.testing.assert_array_equal(sweep(), compiled)


def test_noise_is_normal_and_new_in_every_sweep():
    range_sensors = RangeSensors(SENSORS, [RayCaster(World(), SENSORS, lambda: (0, 0, 0))], seed=1)
    range_sensors.watch({"points"})
    ground_m = read(World(), (0, 0, 0))["points"][:2]
    noise = np.array([(range_sensors.readings(time_s)[0].data[:2] - ground_m).ravel() for time_s in range(100)])
    assert kstest(noise.ravel() / SENSORS.points.noise_m, "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(noise) - np.eye(100)).max() < 0.35


@pytest.mark.parametrize("samples", [120, 12])
def test_a_cloud_holds_the_hits_in_firing_order_however_many_beams_were_cast(samples):
    ranges_m = np.full((7, samples), np.inf, np.float32)
    ranges_m[3, samples // 2], ranges_m[6, samples // 4], ranges_m[0, 0] = 2, 4, -np.inf
    up_rad = SENSORS.points.vertical_field_of_view_rad / 2
    expected = [(0, -4 * math.cos(up_rad), 4 * math.sin(up_rad), 0, 6), (2, 0, 0, 0, 3)]
    np.testing.assert_allclose(PointClouds(SENSORS.points).points(ranges_m).tolist(), expected, atol=1e-6)


@pytest.mark.parametrize(("rays", "cure"), [("gazebo", "Choose Gazebo"), ("optix", "builtin, gazebo")])
def test_rays_that_cannot_be_had_are_refused(rays, cure):
    with pytest.raises(InputError, match=cure):
        RunSetup(Scenario(rays=rays))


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
