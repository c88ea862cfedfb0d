import math

import pytest

from tierod.records.reports import Pose
from tierod.safety.motion.pose_check import PoseCheck

DT_S = 0.125


class Drive:
    """Odometry and the map each have a frame of their own. An error is in the car's."""

    def __init__(self, step_m=0.5, tolerance_m=0.35):
        self.check, self.step_m, self.now = PoseCheck(tolerance_m), step_m, 0.0
        self.odometry, self.truth = Pose(0.0, 3.0, -2.0, 0.6), Pose(0.0, -7.0, 5.0, 2.5)
        assert self.fix()

    def fix(self, ahead_m=0.0, left_m=0.0, twist_rad=0.0, slid_m=0.0, turn_rad=0.0, frozen=False):
        self.now += DT_S
        step = (self.step_m * math.cos(turn_rad / 2), self.step_m * math.sin(turn_rad / 2) + slid_m)
        self.odometry, self.truth = (
            Pose(0.0, *each.point(*step), each.yaw_rad + turn_rad) for each in (self.odometry, self.truth)
        )
        if not frozen:
            self.last = Pose(0.0, *self.truth.point(ahead_m, left_m), self.truth.yaw_rad + twist_rad)
        return self.check.accept(self.last, self.odometry, self.step_m / DT_S, self.now)

    @property
    def code(self):
        return self.check.fault and self.check.fault.code


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("step_m", "largest_m"), [(0, 0.35), (0.5, 0.43), (-2, 0.67)])
def test_a_fix_is_followed_within_a_tolerance_that_grows_with_the_speed(side, step_m, largest_m):
    assert Drive(step_m).fix(left_m=side * (largest_m - 0.005))
    assert not Drive(step_m).fix(left_m=side * (largest_m + 0.005))


@pytest.mark.parametrize("side", [1, -1])
def test_along_the_road_a_fix_may_also_be_off_by_what_a_rough_radius_explains(side):
    assert Drive(2).fix(ahead_m=side * 0.745)
    assert not Drive(2).fix(ahead_m=side * 0.755)
    drive = Drive(2, tolerance_m=0.01)
    assert all(drive.fix(ahead_m=side * 0.07 * step) for step in range(1, 50))


def test_a_small_error_along_the_road_leaves_the_whole_tolerance_for_the_side():
    assert Drive(8).fix(ahead_m=0.1, left_m=1.629)


@pytest.mark.parametrize(
    ("error", "code"),
    [({"left_m": 1}, "pose_jump"), ({"twist_rad": -0.31}, "pose_jump"), ({"frozen": True}, "pose_frozen")],
)
def test_fixes_that_disagree_for_half_a_second_are_a_fault_that_stays(error, code):
    drive = Drive()
    assert not any(drive.fix(**error) for _ in range(4))
    assert drive.code is None
    assert not drive.fix(**error)
    assert drive.code == code
    assert not any([drive.fix(), drive.fix(frozen=True)])
    assert drive.code == code


def test_fixes_that_come_back_in_time_are_followed_again():
    drive = Drive()
    assert all(drive.fix() for _ in range(30))
    for _ in range(3):
        assert [drive.fix(left_m=left_m) for left_m in (1, 1, 1, 1, 0)] == [False] * 4 + [True]


@pytest.mark.parametrize(("left_m", "followed"), [(0.455, True), (0.465, False)])
def test_while_fixes_are_refused_odometry_is_allowed_to_drift(left_m, followed):
    drive = Drive()
    drive.fix(left_m=1)
    drive.fix(left_m=1)
    assert drive.fix(left_m=left_m) == followed


@pytest.mark.parametrize(("per_fix_m", "code"), [(0.02, None), (0.04, "pose_drift"), (0.1, "pose_drift")])
def test_a_drift_of_a_few_centimetres_in_each_metre_is_forgotten_and_a_faster_one_is_named(per_fix_m, code):
    drive = Drive()
    for step in range(1, 200):
        drive.fix(left_m=per_fix_m * step)
    assert drive.code == code


@pytest.mark.parametrize(("last_step_m", "code"), [(0.28, "pose_drift"), (0.32, "pose_jump")])
def test_it_is_a_jump_if_one_fix_made_most_of_the_gap(last_step_m, code):
    drive = Drive()
    drive.fix(left_m=0.1)
    drive.fix(left_m=0.2)
    for left_m in (0.2 + last_step_m, 2, 2, 2, 2):
        drive.fix(left_m=left_m)
    assert drive.code == code


def test_the_tolerance_grows_with_the_noise_of_the_recent_fixes():
    def noisy(quiet_after):
        drive = Drive(0)
        assert all(drive.fix(left_m=left_m) for left_m in [0] * 100 + [0.1, -0.1] * 100 + [0] * quiet_after)
        return drive

    assert noisy(0).fix(left_m=0.68)
    assert not noisy(0).fix(left_m=0.72)
    assert noisy(10).fix(left_m=0.502)
    assert not noisy(10).fix(left_m=0.51)


def test_the_noise_is_learned_from_the_first_fixes_on():
    drive = Drive(0)
    assert drive.fix(left_m=0.2)
    assert drive.fix(left_m=0.69)


@pytest.mark.parametrize(("per_fix_rad", "followed"), [(0.08, True), (0.1, False)])
def test_the_heading_of_odometry_may_drift(per_fix_rad, followed):
    drive = Drive(0)
    assert all(drive.fix(twist_rad=per_fix_rad * step) for step in range(1, 100)) == followed


@pytest.mark.parametrize(("move", "largest_m"), [({"slid_m": -0.5}, 0.93), ({"turn_rad": 0.8}, 0.43)])
def test_the_tolerance_grows_for_a_while_with_a_slide_but_not_with_a_bend(move, largest_m):
    for error_m, followed in ((largest_m - 0.02, True), (largest_m + 0.03, False)):
        assert Drive().fix(left_m=error_m, **move) == followed
    drive = Drive()
    drive.fix(**move)
    assert all(drive.fix() for _ in range(100))
    assert not drive.fix(left_m=0.44)


def test_after_forgetting_any_fix_is_taken_and_the_next_are_held_against_it():
    drive = Drive()
    drive.fix(left_m=1)
    drive.check.forget()
    assert [drive.fix(left_m=left_m) for left_m in (9, 9, 10)] == [True, True, False]


def test_for_two_seconds_after_odometry_was_in_doubt_every_fix_is_followed():
    drive = Drive()
    drive.check.doubt_odometry(drive.now)
    assert [drive.fix(left_m=step) for step in range(1, 17)] == [True] * 15 + [False]


@pytest.mark.parametrize(("errors_m", "followed"), [((1,), False), ((0.1, 0.2, 0.3, 0.4, 0.5), True)])
def test_a_slide_excuses_a_drift_that_was_seen_before_it_but_not_a_jump(errors_m, followed):
    drive = Drive()
    assert not [drive.fix(left_m=left_m) for left_m in errors_m][-1]
    drive.check.doubt_odometry(drive.now)
    assert drive.fix(left_m=1) == followed
