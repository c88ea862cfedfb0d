from random import Random

import pytest

from support.lockstep import DrivenCar, changed
from tierod.records.reports import Pose
from tierod.safety.motion.pose_check import PoseCheck
from tierod.signals.path import Path

ROAD = Path([(0, 0), (300, 0)], closed=False)


def following(**following):
    driver = DrivenCar(changed("suv", following={"speed_mps": 4} | following))
    driver.stack.follower.on_path(ROAD, on_map=True)
    return driver


def feed(check, seconds, error_at, speed_mps=4.0):
    """Whether each fix was accepted, on a straight road whose map is turned against the odometry."""
    accepted = []
    for index in range(round(seconds * 10)):
        time_s = index / 10
        ahead_m, left_m, yaw_rad = error_at(time_s)
        fix = Pose(time_s, *Pose(0, 5, 7, 1).point(speed_mps * time_s + ahead_m, left_m), 1 + yaw_rad)
        accepted.append(check.accept(fix, Pose(time_s, speed_mps * time_s), speed_mps, time_s))
    return accepted


def test_one_wild_fix_is_left_out_and_is_no_fault():
    check = PoseCheck(0.35)
    accepted = feed(check, 4, lambda time_s: (0, 3 * (time_s == 2), 0))
    assert [index for index, each in enumerate(accepted) if not each] == [20]
    assert check.fault is None


def test_a_wild_fix_does_not_widen_the_tolerance():
    check = PoseCheck(0.35)
    feed(check, 3.2, lambda time_s: (0, 50 * (time_s == 2) + (time_s > 2.35), 0))
    assert check.fault.code == "pose_jump"


@pytest.mark.parametrize(
    ("error_at", "code"),
    [
        (lambda time_s: (0, 0.55 * (time_s > 2), 0), "pose_jump"),
        (lambda time_s: (0, 0, 0.4 * (time_s > 2)), "pose_jump"),
        (lambda time_s: (-4 * max(0, time_s - 2), 0, 0), "pose_frozen"),
        (lambda time_s: (0, 0.8 * max(0, time_s - 2), 0), "pose_drift"),
    ],
    ids=["sideways", "turned", "frozen", "drifting"],
)
def test_fixes_that_go_on_disagreeing_are_a_fault_within_a_second_of_half_a_metre(error_at, code):
    check = PoseCheck(0.35)
    assert not feed(check, 3.6, error_at)[-1]
    assert check.fault.code == code


def test_noisy_fixes_and_drifting_odometry_are_followed():
    noise, check = Random(0), PoseCheck(0.35)
    feed(check, 120, lambda time_s: (0.08 * time_s + noise.gauss(0, 0.1), noise.gauss(0, 0.1), noise.gauss(0, 0.02)))
    assert check.fault is None


def test_fixes_are_followed_while_the_odometry_is_in_doubt():
    check = PoseCheck(0.35)
    check.doubt_odometry(2.0)
    assert all(feed(check, 5, lambda time_s: (0, 2 * (time_s > 2.5), 0)))


def test_the_car_keeps_to_its_path_while_it_stops_for_a_jump():
    driver = following()
    driver.run(6)
    driver.car.faults.add("pose_jump")
    assert abs(driver.run(4).y_m).max() < 0.15
    assert driver.status.faults[0].startswith("pose_jump")
    assert driver.truth.at_rest


def test_a_relocalisation_at_rest_is_followed():
    driver = following()
    driver.run(4)
    driver.stack.modes.pause()
    driver.run(3)
    driver.car.faults.add("pose_jump")
    driver.run(1)
    assert driver.engage().success
    assert driver.run(10).y_m[-1] == pytest.approx(-1, abs=0.15)
    assert not driver.status.faults


def test_the_fixes_are_not_blamed_when_the_cars_sensors_fall_silent():
    driver = following()
    driver.run(6)
    driver.car.faults.add("sensor_loss")
    driver.run(1.2)
    driver.car.faults.clear()
    driver.run(3)
    assert driver.status.faults
    assert "pose" not in str(driver.status.faults)


def test_the_tolerance_is_a_setting():
    driver = following(pose_tolerance_m=2)
    driver.run(6)
    driver.car.faults.add("pose_jump")
    driver.run(3)
    assert not driver.status.faults


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        ([(-0.2, 0), (-10, 0)], "the other way"),
        ([(0, 0), (3, 0), (0, 0.3)], r"turns back at (3.00, 0.00)"),
        ([(index / 20, 0) for index in [*range(60), *range(60, -200, -1)]], "turns back at"),
    ],
    ids=["behind", "cusp", "dense cusp"],
)
@pytest.mark.parametrize("name", ["f1tenth", "suv"])
def test_a_path_that_needs_reversing_is_refused_before_the_car_moves(name, points, complaint):
    driver = DrivenCar(changed(name))
    driver.stack.follower.on_path(Path(points, closed=False), on_map=True)
    assert driver.run(2).x_m.max() < 0.05
    assert driver.status.warnings[0].startswith("bad_path")
    assert complaint in driver.status.warnings[0]


def test_a_right_angle_and_the_knot_of_a_recording_are_no_cusps():
    noise = Random(1)
    knot = [(5 + noise.gauss(0, 0.01), noise.gauss(0, 0.01)) for _ in range(200)]
    assert Path([(0, 0), *knot, (10, 0), (10, 10)], closed=False).cusp(0.165, 2.4) is None
