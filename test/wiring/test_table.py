"""The wiring table, and what the parts do with it in lockstep."""

import subprocess
import sys

import pytest

from support.lockstep import DrivenCar, changed
from tierod.control.navigation import load_navigator
from tierod.records.commands import DriveCommand, DriveCurvature
from tierod.records.status import Mode, VehicleStatus
from tierod.signals.path import Path
from tierod.vehicle.loading import load_vehicle
from tierod.wiring import topics
from tierod.wiring.direct import DirectStack
from tierod.wiring.spec import Config
from tierod.wiring.table import PARTS

ROAD = Path([(0.0, 0.0), (500.0, 0.0)], closed=False)


def test_what_no_outside_program_may_publish_has_one_giver():
    givers = {}
    for spec in PARTS:
        for topic in {*(each for take in spec.takes for each in take.gives), *(act.gives for act in spec.acts)}:
            assert givers.setdefault(topic, spec.name) == spec.name
    taken = {take.topic for spec in PARTS for take in spec.takes}
    assert {topic for topic in taken - givers.keys() if not topic.open} == {topics.SENSORS}


def test_a_topic_is_read_along_with_one_that_wakes_the_same_part():
    for spec in PARTS:
        waking = {take.topic for take in spec.takes if not take.along}
        assert {take.along for take in spec.takes if take.along} <= waking


def test_no_part_and_no_built_in_navigator_is_handed_the_simulators_truth():
    car = DrivenCar(changed("suv"))
    assert not hasattr(car.stack.follower._vehicle, "simulation")
    assert not hasattr(car.vehicle.believed(), "simulation")
    assert car.vehicle.believed().following is car.vehicle.following


def test_planning_a_real_car_imports_nothing_of_the_simulator():
    code = """
import os, sys
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes
port = os.ttyname(os.openpty()[1])
plan_nodes(StackOptions("f1tenth", "vesc", port=port))
plan_nodes(StackOptions("ecocar", "can", port=port))
print([name for name in sys.modules if name.startswith("tierod.sim")])
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60).stdout == "[]\n"


@pytest.mark.parametrize(("angle_rad", "by_curvature"), [(0.1 + 1e-9, True), (0.09, False)])
def test_the_gate_gives_a_command_its_curvature_back_unless_a_filter_has_changed_it(angle_rad, by_curvature):
    vehicle, sent = load_vehicle("suv"), []
    specs = [spec for spec in PARTS if spec.name == "gate"]
    stack = DirectStack(specs, Config(vehicle, load_navigator("stanley", vehicle)))
    stack.listen(topics.GATE_COMMAND, lambda command, now: sent.append(command))
    stack.sender(topics.STATUS)(VehicleStatus(mode=Mode.AUTONOMOUS, steering_enabled=True, speed_enabled=True), 0.0)
    stack.sender(topics.CURVATURE)(DriveCurvature(0.1, 0.03), 0.0)
    for now in (0.0, 0.02):
        stack.sender(topics.DRIVE)(DriveCommand(1.0, angle_rad), now)
        stack.scheduler.settle(now)
    assert [command.by_curvature for command in sent] == [by_curvature, False]


def following(source, speed_mps, seconds):
    car = DrivenCar(changed("f1tenth", following={"speed_mps": 2}))
    car.stack.follower.on_path(ROAD, on_map=False)
    car.run(2)
    for _ in range(round(seconds / 0.1)):
        car.stack.follower.on_path(ROAD, on_map=False)
        car.stack.send(source, DriveCommand(speed_mps))
        car.run(0.1)
    return car


@pytest.mark.parametrize("source", ["drive", "cmd_vel"])
def test_the_follower_yields_and_then_waits_at_rest_for_a_new_path(source):
    car = following(source, 1.0, 4)
    assert car.truth.speed_mps == pytest.approx(1, abs=0.15)
    assert car.run(4).speed_mps[-100:].max() == 0
    car.stack.follower.on_path(ROAD, on_map=False)
    assert car.run(3).speed_mps[-1] == pytest.approx(2, abs=0.2)


def test_a_stop_on_drive_silences_the_follower():
    assert following("drive", 0.0, 3).truth.at_rest


def test_a_program_that_only_sends_zeros_on_cmd_vel_does_not_silence_the_follower():
    assert following("cmd_vel", 0.0, 2).truth.speed_mps == pytest.approx(2, abs=0.2)
