import pytest

from tierod.records.commands import MotionCommand
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.speed_check import SpeedCheck

DT_S = 0.02
either_gear = pytest.mark.parametrize("gear", [1, -1])


def code_after(seconds, check, speed_mps, target_mps, gear=1, slowing_mps2=0.0):
    """The speed is along the gear."""
    asked = Asked(MotionCommand(speed_enabled=True), gear, target_mps)
    for step in range(round(seconds / DT_S)):
        check.update(gear * (speed_mps - slowing_mps2 * step * DT_S), asked, DT_S)
    return check.fault and check.fault.code


@either_gear
@pytest.mark.parametrize(
    ("target_mps", "speed_mps", "code"),
    [
        (2, 2.99, None),
        (2, 3.05, "overspeed"),
        (10, 11.99, None),
        (10, 12.05, "overspeed"),
        (2, -0.05, "against_gear"),
        (0, 0.07, None),
        (0, -0.07, None),
        (0, 0.12, "rolling"),
        (0, -0.12, "rolling"),
    ],
)
def test_a_speed_that_stays_outside_what_was_asked_is_named(gear, target_mps, speed_mps, code):
    assert code_after(4, SpeedCheck(0), speed_mps, target_mps, gear) == code


@pytest.mark.parametrize(("tick_m", "allowed_m"), [(0, 0.1), (0.05, 0.15)])
def test_the_car_may_go_a_tenth_of_a_metre_too_far_and_one_tick_more(tick_m, allowed_m):
    check = SpeedCheck(tick_m)
    assert code_after((allowed_m - 0.01) / 0.25, check, -0.25, 2) is None
    assert code_after(0.1, check, -0.25, 2) == "against_gear"
    assert code_after(1, check, 5, 2) == "against_gear"


@either_gear
@pytest.mark.parametrize(("slowing_mps2", "code"), [(0.2, None), (0.1, "overspeed")])
def test_a_car_that_is_told_to_slow_down_must_do_so_however_gently(gear, slowing_mps2, code):
    check = SpeedCheck(0)
    code_after(1, check, 8, 8, gear)
    assert code_after(4, check, 8, 1, gear, slowing_mps2) is None
    assert code_after(4, check, 8 - 4 * slowing_mps2, 1, gear, slowing_mps2) == code


@either_gear
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("gained_mps", "code"), [(0.3, None), (0.8, "rolling")])
def test_a_car_that_is_taken_over_at_speed_may_keep_that_speed_at_first(gear, direction, gained_mps, code):
    check = SpeedCheck(0)
    check.forget(5 * direction)
    assert code_after(1, check, (5 + gained_mps) * direction * gear, 0, gear) == code


@pytest.mark.parametrize("direction", [1, -1])
def test_a_car_that_is_taken_over_at_rest_may_not_set_off(direction):
    check = SpeedCheck(0)
    check.forget(0.0)
    assert code_after(0.02, check, 6 * direction, 0) == "rolling"
