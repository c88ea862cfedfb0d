import numpy as np
import pytest

from tierod.records.status import Level
from tierod.safety.steering_diagnosis import Sample, diagnose

NOISE_M = 2**-13


def code(motor, shaft, rack):
    """In multiples of the noise. Each sensor has a zero of its own."""
    rows = np.column_stack(np.broadcast_arrays(motor + 100, shaft - 50, rack + 30)) * NOISE_M
    condition = diagnose([Sample(*row) for row in rows], NOISE_M)
    assert condition.level == Level.FAULT
    assert "motor" in condition.detail
    return condition.code


def move(size, samples=110):
    return np.linspace(0, size, samples)


def noise(size, samples=110):
    return np.resize([size, -size], samples)


@pytest.mark.parametrize(
    ("shaft_share", "rack_share", "rack_noise", "name"),
    [
        (1, 0, 1.6, "rack_jam"),
        (1, 0.07, 0, "rack_jam"),
        (1, -0.07, 0, "rack_jam"),
        (1, 0.09, 0, "slip_gear"),
        (1, 0.05, 1.7, "slip_gear"),
        (1, 0.5, 2.1, "slip_gear"),
        (1, 1.05, 0, "slip_gear"),
        (1, 0.5, 2.3, "hand_on_wheel"),
        (1, 1.15, 0, "hand_on_wheel"),
        (1, -0.2, 0, "hand_on_wheel"),
        (0.07, 0, 1.6, "rack_jam"),
        (0.09, 0, 0, "skipped_steps"),
        (0, 0, 1.8, "skipped_steps"),
        (0.97, 0.97, 0, "skipped_steps"),
        (0.98, 0.5, 0, "slip_gear"),
        (0, 1, 1, "steering_encoder"),
    ],
)
def test_the_cause_is_named_by_how_far_the_encoder_and_the_rack_follow_the_motor(
    shaft_share, rack_share, rack_noise, name
):
    motor = move(40)
    assert code(motor, shaft_share * motor, rack_share * motor + noise(rack_noise)) == name


def test_a_rack_that_moves_without_the_motor_is_turned_by_a_hand():
    assert code(0, 0, move(20, 30)) == "hand_on_wheel"


@pytest.mark.parametrize(
    ("size", "samples", "name"),
    [(99, 29, "steering_fault"), (20, 30, "rack_jam"), (19.9, 109, "steering_fault"), (5, 110, "rack_jam")],
)
def test_a_name_waits_for_enough_movement_but_not_for_ever(size, samples, name):
    assert code(move(size, samples), move(size, samples), 0) == name


def test_a_slip_gear_is_not_named_while_it_may_be_a_hand():
    assert code(move(40, 109), move(40, 109), move(20, 109)) == "steering_fault"


def test_the_samples_from_before_the_fault_do_not_hide_a_jam():
    rack = np.where(np.arange(30) < 7, -50, 0)
    assert code(move(40, 30), move(40, 30), rack) == "rack_jam"


def test_a_motor_that_hardly_moves_can_still_show_a_slip_gear():
    assert code(move(0.1), move(0.1), move(0.05)) == "slip_gear"


def test_the_samples_from_before_the_fault_do_not_hide_a_slip_gear():
    before = np.arange(110) < 7
    motor, rack = np.where(before, -1000, move(40)), np.where(before, 1000, move(20))
    assert code(motor, motor, rack) == "slip_gear"
