import math
from contextlib import closing

import numpy as np
import pytest

from support.lockstep import ecocar
from tierod.sim.gazebo.body import GazeboBody
from tierod.sim.perception.ray_casting import RayCaster
from tierod.sim.plant.body import Efforts
from tierod.sim.plant.car import STEP_S
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.tracks.track import Track
from tierod.sim.world.world import Box, World
from tierod.toolchain.gazebo import why_no_rendering

BOXES = (Box(14, 0, 0, 1, 2, 1.5, "box"), Box(5, 4, 0.1, 20, 0.4, 0.6, "barrier"), Box(1, -0.8, 0, 1, 0.2, 1, "box"))
RAYS = {"scan", "points", "range_left", "range_right"}


def look(body, seconds, efforts=None):
    """Each reading, with the pose at which it was taken."""
    seen = []
    for _ in range(round(seconds / STEP_S)):
        body.step(efforts or Efforts(), STEP_S)
        seen += [(reading, body.pose()) for reading in body.readings(0)]
    return seen


def share_that_agrees(reading, pose, world):
    rays = RayCaster(world, ecocar(sensors={"points": {"samples": 180}}).sensors, lambda: pose)
    rays.watch({reading.sensor})
    (expected,) = rays.readings(0)
    assert (reading.data.shape, reading.data.dtype) == (expected.data.shape, np.float32)
    return np.isclose(reading.data, expected.data, rtol=0, atol=0.02).mean()


def test_rays_come_only_while_watched_on_time_and_as_the_built_in_ones():
    world = World(boxes=BOXES)
    with closing(GazeboBody(ecocar(), world)) as body:
        assert look(body, 0.2) == []
        body.watch(RAYS | {"camera"})
        seen = look(body, 3, Efforts(0.05, 0.05, 50))
        body.watch(())
        assert look(body, 0.2) == []
    assert {reading.sensor for reading, _ in seen} == RAYS
    for name in RAYS:
        own = [(reading, pose) for reading, pose in seen if reading.sensor == name]
        assert [reading.time_s for reading, _ in own] == pytest.approx(np.arange(3, 33) / 10)
        assert min(share_that_agrees(reading, pose, world) for reading, pose in own) > 0.995, name
    right = [reading.data.item() for reading, _ in seen if reading.sensor == "range_right"]
    assert (right[0], right[-1]) == (-math.inf, math.inf)


def test_built_in_rays_give_the_whole_vlp16_and_lean_with_the_body():
    vehicle = ecocar(
        suspension={"stiffness_n_per_m": 8000, "damping_ns_per_m": 600, "travel_m": 0.1},
        sensors={"points": {"noise_m": 0}},
    )
    car, range_sensors = RunSetup(Scenario(track="empty", physics="gazebo", rays="builtin"), vehicle).make_car()
    with closing(car.body) as body:
        range_sensors.watch({"points"})
        assert look(body, 4, Efforts(0.2, 0.2, 100)) == []
        (reading,) = range_sensors.readings(4)
    assert reading.data.shape == (16, 1875)
    right_m, left_m = reading.data[0, [1875 // 4, -(1875 // 4)]]
    assert right_m < 0.98 * left_m  # the body leans out of the left turn


def test_map_coordinates_lose_no_precision():
    east, north = 712345.678, 6181234.567
    track = Track("far", [(east, north), (east + 50, north)], 3.0, closed=False)
    world = World(track, tuple(box._replace(x_m=box.x_m + east, y_m=box.y_m + north) for box in BOXES))
    with closing(GazeboBody(ecocar(), world)) as body:
        assert (body.state.x_m, body.state.y_m) == pytest.approx(world.start_pose[:2], abs=1e-3)
        body.watch({"scan"})
        reading, pose = look(body, 2, Efforts(drive_nm=50))[-1]
    assert pose[0] - world.start_pose[0] == pytest.approx(1.55, abs=0.05)
    assert share_that_agrees(reading, pose, world) > 0.97


@pytest.mark.skipif(why_no_rendering() is not None, reason=str(why_no_rendering()))
def test_every_image_shows_a_box_as_wide_as_it_is_at_that_moment():
    vehicle = ecocar(drive={"driven_wheels": "all"}, sensors={"camera": {"rate_hz": 4, "pitch_rad": 0}})
    camera = vehicle.sensors.camera
    with closing(GazeboBody(vehicle, World(boxes=BOXES[:1]), camera=True)) as body:
        body.watch({"camera"})
        seen = look(body, 2.5, Efforts(drive_nm=200))
    assert [reading.time_s for reading, _ in seen] == pytest.approx(np.arange(1, 11) / 4)
    focal_px = camera.width_px / 2 / math.tan(camera.field_of_view_rad / 2)
    for reading, (x_m, *_) in seen:
        assert reading.data.shape == (camera.height_px, camera.width_px, 3)
        red, _, blue = reading.data[camera.height_px // 2 - 5].T.astype(int)
        assert (red > blue + 30).sum() == pytest.approx(2 * focal_px / (13.5 - x_m - camera.position_m[0]), abs=2)
