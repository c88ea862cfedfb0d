"""What a team's navigation sees, which must be the same in both simulators."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from geometry_msgs.msg import Vector3Stamped
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2, Range
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from support.ros_probe import LATCHED, RELIABLE, drive, seconds
from support.ros_stack import tierod_up

TO_BARRIER_M = 3.35


@pytest.fixture(scope="module", params=["sim", pytest.param("gazebo", marks=pytest.mark.gazebo)])
def hardware(request):
    return request.param


@pytest.fixture(scope="module")
def running_car(hardware, tmp_path_factory):
    with tierod_up(tmp_path_factory.mktemp("up"), "--hardware", hardware, "--track", "challenge2") as (_, probe):
        yield probe


@pytest.fixture
def car(running_car):
    yield running_car
    running_car.start_afresh()


def one(car, message_type, topic, qos=RELIABLE):
    car.watch(message_type, topic, qos)
    return car.latest(topic)


def test_the_scan_and_the_range_finders_see_the_barriers(car):
    scan = one(car, LaserScan, "scan")
    assert scan.angle_min + (len(scan.ranges) - 1) * scan.angle_increment == pytest.approx(scan.angle_max, abs=1e-4)
    left = round((math.pi / 2 - scan.angle_min) / scan.angle_increment)
    assert scan.ranges[left] == pytest.approx(TO_BARRIER_M, abs=0.1)
    assert seconds(scan.header.stamp) == pytest.approx(car.car_time_s, abs=2)
    for side in ("left", "right"):
        assert one(car, Range, f"range/{side}").range == pytest.approx(TO_BARRIER_M - 0.65, abs=0.1)


def test_the_cloud_has_rings_and_its_lowest_lies_on_the_ground(car):
    cloud = one(car, PointCloud2, "points")
    names, offsets = [field.name for field in cloud.fields], [field.offset for field in cloud.fields]
    formats = [{7: "<f4", 4: "<u2"}[field.datatype] for field in cloud.fields]
    points = np.frombuffer(
        cloud.data, {"names": names, "formats": formats, "offsets": offsets, "itemsize": cloud.point_step}
    )
    assert len(points) == cloud.width
    elevations_deg = np.degrees(np.arctan2(points["z"], np.hypot(points["x"], points["y"])))
    assert elevations_deg == pytest.approx(-15 + 2.0 * points["ring"], abs=0.01)
    assert points["z"][(points["ring"] == 0) & (abs(points["y"]) < 2)] == pytest.approx(-1.15, abs=0.05)


def test_the_model_and_its_transforms_reach_every_link(car):
    links = {
        link.get("name")
        for link in ElementTree.fromstring(one(car, String, "robot_description", LATCHED).data).findall("link")
    }
    children = {each.child_frame_id for each in one(car, TFMessage, "/tf_static", LATCHED).transforms}
    children |= {each.child_frame_id for each in one(car, TFMessage, "/tf").transforms}
    assert children == links
    assert one(car, LaserScan, "scan").header.frame_id in links


def test_only_gazebo_has_a_camera_and_it_sees_sky_above_road(car, hardware):
    if hardware == "sim":
        assert car.node.count_publishers(car.node.resolve_topic_name("camera/image_raw")) == 0
        return
    infos = car.watch(CameraInfo, "camera/camera_info")
    image = one(car, Image, "camera/image_raw")
    pixels = np.frombuffer(image.data, np.uint8).reshape(image.height, image.width, 3).astype(int)
    red, _, blue = pixels[5, image.width // 2]
    assert blue > red + 20
    assert pixels[image.height // 2].std() > 5
    assert car.wait_until(lambda: infos)[-1].width == image.width


def test_drag_and_rolling_resistance_oppose_a_moving_car(car):
    car.repeat("drive", drive(2))
    car.wait_until(lambda: car.speed_mps > 1.5)
    assert -1 < one(car, Vector3Stamped, "sim/debug/drag").vector.x < -0.15
    assert one(car, Vector3Stamped, "sim/debug/rolling_resistance").vector.x == pytest.approx(-3.2, abs=0.2)
