import math

import pytest

from support.lockstep import ecocar
from tierod.records.commands import DriveCommand, MotionCommand
from tierod.safety.envelope import Envelope

WHEELBASE_M = 1.52


def limited(command, speed_mps=None, understeer=0.0, **limits):
    envelope = Envelope(ecocar(limits=limits, tyres={"understeer_s2_per_m2": understeer}))
    if speed_mps is not None:
        envelope.speed_mps = speed_mps
    return envelope.limit(command)


def test_a_command_within_the_limits_passes_with_its_rates_as_magnitudes_and_nothing_enabled():
    command = DriveCommand(2, -0.1, -0.5, -7, -0.4, curvature_rate_per_ms=-0.2)
    assert limited(command) == MotionCommand("", 2, 0.5, 0.5, 7, -0.1, 0.4, curvature_rate_per_ms=0.2)


@pytest.mark.parametrize("rate", [0, 99])
@pytest.mark.parametrize(("side", "top_mps"), [(1, 10), (-1, -2)])
def test_too_much_is_cut_to_the_limit_and_a_rate_of_zero_means_the_limit(side, top_mps, rate):
    result = limited(DriveCommand(99 * side, side, rate, rate, rate), max_jerk_mps3=5)
    assert result == MotionCommand("", top_mps, 1, 3, 5, 0.3 * side, 2.2)


@pytest.mark.parametrize("side", [1, -1])
def test_a_bend_that_is_too_sharp_is_widened_while_the_car_slows_for_it(side):
    by_angle = limited(DriveCommand(9, side * math.atan(WHEELBASE_M / 8)), 5, max_lateral_acceleration_mps2=2)
    assert (by_angle.speed_mps, by_angle.steering_rad) == pytest.approx((4, side * math.atan(WHEELBASE_M * 2 / 25)))
    by_curvature = limited(DriveCommand(9, curvature_per_m=side / 8), 5, max_lateral_acceleration_mps2=2)
    assert (by_curvature.speed_mps, by_curvature.curvature_per_m) == pytest.approx((4, side * 2 / 25))
    assert by_curvature.by_curvature


@pytest.mark.parametrize("command", [DriveCommand(9, 3.1), DriveCommand(9, -3.1), DriveCommand(9, curvature_per_m=50)])
def test_the_car_slows_no_more_than_full_lock_needs(command):
    result = limited(command, understeer=0.01, max_lateral_acceleration_mps2=2)
    assert result.speed_mps == pytest.approx(math.sqrt(2 * WHEELBASE_M / math.tan(0.3)))


def test_the_lateral_limits_leave_a_straight_run_and_a_standing_car_alone():
    limits = {"max_lateral_acceleration_mps2": 0.1, "max_lateral_jerk_mps3": 0.1}
    assert limited(DriveCommand(10), 10, **limits).speed_mps == 10
    standing = limited(DriveCommand(0, 1), **limits)
    assert (standing.steering_rad, standing.steering_rate_radps) == (0.3, 2.2)


def test_a_command_may_ask_for_less_jerk_than_the_limit():
    assert limited(DriveCommand(jerk_mps3=2), max_jerk_mps3=5).jerk_mps3 == 2


def test_the_steering_rate_falls_with_the_square_of_the_speed():
    assert limited(DriveCommand(), 5, max_lateral_jerk_mps3=3).steering_rate_radps == pytest.approx(
        3 * WHEELBASE_M / 25
    )


def test_wheelspin_cuts_the_throttle_to_a_tenth_and_it_returns_over_about_a_second():
    def share_after(wheelspin, ticks):
        for _ in range(ticks):
            envelope.on_traction(wheelspin, 0.02)
        return envelope.limit(DriveCommand()).throttle_share

    envelope = Envelope(ecocar())
    assert 0.3 < share_after(True, 4) < 0.4
    assert share_after(True, 20) == 0.1
    assert share_after(False, 25) == pytest.approx(0.5)
    assert share_after(False, 35) == 1
