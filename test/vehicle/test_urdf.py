from xml.etree import ElementTree

import numpy as np
import pytest

from support.lockstep import ecocar
from tierod.vehicle.urdf import robot_description

SPRINGS = {"stiffness_n_per_m": 20000, "damping_ns_per_m": 1500, "travel_m": 0.05}


def origin(element):
    found = element.find("origin")
    return np.array((found.get("xyz", "0 0 0") if found is not None else "0 0 0").split(), dtype=float)


def masses(robot):
    """Each link's mass, place and yaw inertia. No link with mass is turned."""
    joints = {joint.find("child").get("link"): joint for joint in robot.findall("joint")}

    def place(link):
        return origin(joints[link]) + place(joints[link].find("parent").get("link")) if link in joints else 0

    for link in robot.findall("link"):
        if (inertial := link.find("inertial")) is not None:
            mass, inertia = float(inertial.find("mass").get("value")), float(inertial.find("inertia").get("izz"))
            yield mass, place(link.get("name")) + origin(inertial), inertia


@pytest.mark.parametrize("suspension", [None, SPRINGS])
def test_the_links_add_up_to_the_chassis_of_the_vehicle_file(suspension):
    robot = ElementTree.fromstring(robot_description(ecocar(suspension=suspension)))
    parts = list(masses(robot))
    total_kg = sum(mass for mass, _, _ in parts)
    centre = sum(mass * place for mass, place, _ in parts) / total_kg
    assert total_kg == pytest.approx(196)
    assert centre == pytest.approx([0.72, 0, 0.42])
    inertia = sum(own + mass * np.sum((place - centre)[:2] ** 2) for mass, place, own in parts)
    assert inertia == pytest.approx(110, rel=0.005)
    assert len(robot.findall("joint[@type='prismatic']")) == (4 if suspension else 0)


def test_every_link_hangs_from_base_link_and_carries_the_prefix():
    robot = ElementTree.fromstring(robot_description(ecocar(), prefix="car2/"))
    links = {link.get("name") for link in robot.findall("link")}
    children = [joint.find("child").get("link") for joint in robot.findall("joint")]
    assert sorted(children) == sorted(links - {"car2/base_link"})
    assert {joint.find("parent").get("link") for joint in robot.findall("joint")} <= links
    assert {"car2/imu_link", "car2/scan_link", "car2/range_left_link", "car2/camera_optical_link"} <= links


def test_a_vehicle_name_never_reaches_xacro():
    assert robot_description(ecocar(name="${1/0} <b>")) == robot_description(ecocar())
