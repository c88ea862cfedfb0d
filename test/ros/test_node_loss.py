"""Nodes are killed or stopped while a user's program drives. TIEROD_THOROUGH=1 tries every node both ways."""

import itertools
import math
import os
from signal import SIGKILL, SIGSTOP

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from tierod_msgs.msg import Health

from support.ros_probe import RELIABLE, drive, seconds
from support.ros_stack import Stack
from tierod.nodes.messages.standard import read_pose
from tierod.stack.names import CAR_NODES

SAMPLE = [("bridge", SIGKILL), ("modes", SIGKILL), ("motion", SIGKILL), ("gate", SIGSTOP)]
CASES = list(itertools.product(CAR_NODES, (SIGKILL, SIGSTOP))) if os.environ.get("TIEROD_THOROUGH") == "1" else SAMPLE
SPEED_MPS = 1.5
RESTING_MPS = 0.01


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack")) as stack:
        stack.start()
        stack.probe.wait_for_mode("autonomous")
        yield stack


@pytest.fixture
def car(stack):
    car = stack.probe
    car.start_afresh()
    if car.status.mode != "autonomous":
        car.recover()
    car.repeat("drive", drive(SPEED_MPS))
    car.wait_until(lambda: car.true_speed_mps > 0.95 * SPEED_MPS)
    return car


def metres_driven(car, duration_s):
    start = read_pose(car.truth)
    car.wait_until(lambda: seconds(car.truth.header.stamp) >= start.stamp_s + duration_s)
    end = read_pose(car.truth)
    return math.dist((start.x_m, start.y_m), (end.x_m, end.y_m))


def wait_until_back(car, name):
    if name == "modes":
        heard = car.watch(DiagnosticArray, "/diagnostics", RELIABLE)
        heard.clear()
        car.wait_until(lambda: heard and all(each.level != DiagnosticStatus.STALE for each in heard[-1].status))
    else:
        reports = car.watch(Health, "health", RELIABLE)
        reports.clear()
        car.wait_until(lambda: any(each.source == name and each.level != "waiting" for each in reports))


def check_that_it_drives_on(stack, car, name, number):
    with stack.without(name, number):
        car.repeat("drive", drive(SPEED_MPS, 0.1))
        assert metres_driven(car, 2) > SPEED_MPS
        assert car.truth.twist.twist.angular.z > 0.05
        if name == "slip":
            car.wait_until(lambda: "node_lost: the slip node has gone silent" in car.status.warnings)
    wait_until_back(car, name)
    assert (car.status.mode, car.status.faults) == ("autonomous", [])


def check_that_it_stops_until_asked(stack, car, name, number):
    with stack.without(name, number):
        lost = read_pose(car.truth)
        car.wait_until(lambda: abs(car.true_speed_mps) < RESTING_MPS)
        rest = read_pose(car.truth)
        distance_m = math.dist((lost.x_m, lost.y_m), (rest.x_m, rest.y_m))
        print(f"{name} {number.name}: at rest after {rest.stamp_s - lost.stamp_s:.2f} s and {distance_m:.2f} m")
        assert distance_m < 3
        if name != "modes":
            car.wait_until(lambda: f"the {name} node has gone silent" in car.status.reason)
    wait_until_back(car, name)
    assert metres_driven(car, 0.8) < 0.01
    assert car.status.mode == "software_pause"
    assert "reset_faults" in car.trigger("engage").message

    def stays_after_a_reset_and_engages():
        reset = car.trigger("reset_faults")
        assert metres_driven(car, 0.5) < 0.01
        still = read_pose(car.truth)
        assert math.dist((rest.x_m, rest.y_m), (still.x_m, still.y_m)) < 0.02
        return reset.success and car.trigger("engage").success

    # DDS may take seconds to connect a new process to all its topics, and until then the fault rightly returns.
    car.wait_until(stays_after_a_reset_and_engages)
    car.wait_until(lambda: car.true_speed_mps > 0.5 and car.status.mode == "autonomous")


@pytest.mark.parametrize(("name", "number"), CASES, ids=[f"{name}-{number.name}" for name, number in CASES])
def test_without_a_needed_node_the_car_stops_and_stays_until_reset_and_engaged(stack, car, name, number):
    check = check_that_it_drives_on if name in ("follower", "slip") else check_that_it_stops_until_asked
    check(stack, car, name, number)
