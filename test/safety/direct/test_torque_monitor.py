import pytest

from support.lockstep import changed
from tierod.records.status import HEALTHY, Level
from tierod.safety.torque_monitor import TorqueMonitor

STEERING = changed("suv").steering
DT_S = 0.01
JAMMED = (Level.FAULT, "rack_jam", "the rack is jammed: full torque does not move it")
either_side = pytest.mark.parametrize("side", [1, -1])


def push(monitor, steps, torque=1.0, speed_mps=2.0, angle_rad=0.1, rate_radps=0.0, noise_rad=0.0):
    for step in range(steps):
        at_rad = angle_rad + rate_radps * step * DT_S + noise_rad * (-1) ** step
        condition = monitor.update(torque, at_rad, rate_radps, speed_mps, DT_S)
    return condition


@pytest.fixture
def monitor():
    return TorqueMonitor(STEERING)


@either_side
def test_a_jam_stops_a_rolling_car_before_it_is_named(monitor, side):
    assert push(monitor, 34, side * 0.9, side * 2) == HEALTHY
    assert push(monitor, 2, side * 0.9, side * 2).code == "steering_fault"
    assert push(monitor, 28, side * 0.9, side * 2).code == "steering_fault"
    assert push(monitor, 2, side * 0.9, side * 2) == JAMMED


@either_side
@pytest.mark.parametrize(
    ("speed_mps", "angle_rad", "jammed"),
    [(0.1, 0, False), (0.11, 0.29, True), (0.35, 0.3, False), (0.36, 0.3, True), (0.11, -0.5, True)],
)
def test_tyres_that_hardly_roll_may_stall_the_motor_and_most_of_all_far_out(
    monitor, side, speed_mps, angle_rad, jammed
):
    assert push(monitor, 100, side, speed_mps, side * angle_rad) == (JAMMED if jammed else HEALTHY)


def test_a_car_that_sets_off_must_roll_a_little_before_the_tyres_are_ruled_out(monitor):
    push(monitor, 100, speed_mps=0)
    assert push(monitor, 4) == HEALTHY
    assert push(monitor, 2) == JAMMED


@either_side
@pytest.mark.parametrize(
    ("rate_radps", "speed_mps", "words"),
    [
        (-0.0072, 0, "the rack moves against it"),
        (-0.005, 0, ""),
        (0.005, 2, "does not move it"),
        (0.02, 1.1, "full torque hardly moves it"),
        (0.11, 2, "full torque hardly moves it"),
        (0.02, 1, ""),
        (0.12, 2, ""),
    ],
)
def test_a_rack_that_gives_way_or_drags_is_held_by_a_hand(monitor, side, rate_radps, speed_mps, words):
    condition = push(monitor, 100, side, speed_mps, rate_radps=side * rate_radps)
    assert words in condition.detail
    assert condition.level == (Level.FAULT if words else Level.OK)
    assert condition.code == ("" if not words else "rack_jam" if rate_radps == 0.005 else "hand_on_wheel")


@pytest.mark.parametrize(("rate_radps", "code"), [(-0.0268, "rack_jam"), (-0.0275, "hand_on_wheel")])
def test_a_noisy_sensor_must_show_a_larger_move(monitor, rate_radps, code):
    assert push(monitor, 100, rate_radps=rate_radps, noise_rad=0.002).code == code


def test_a_rack_may_run_on_briefly_against_a_new_torque(monitor):
    push(monitor, 14, rate_radps=-0.5, angle_rad=0.17)
    assert push(monitor, 22).code == "steering_fault"


@pytest.mark.parametrize("torque", [0.89, 0.39, -1.0])
def test_any_let_up_of_the_torque_starts_the_wait_again(monitor, torque):
    push(monitor, 100)
    assert push(monitor, 1, torque) == HEALTHY
    assert push(monitor, 34) == HEALTHY


@pytest.mark.parametrize(("torque", "code"), [(0.4, "hand_on_wheel"), (0.39, "")])
def test_a_move_against_a_firm_torque_counts_once_the_torque_is_full(monitor, torque, code):
    push(monitor, 30, torque, 0, angle_rad=0.2)
    assert push(monitor, 36, speed_mps=0).code == code


def test_a_restart_forgets_where_the_rack_was(monitor):
    push(monitor, 100, angle_rad=0.2)
    monitor.restart()
    push(monitor, 14, rate_radps=-0.5, angle_rad=0.17)
    assert push(monitor, 22).code == "steering_fault"


def test_a_few_late_samples_are_too_few_to_judge_by(monitor):
    codes = [monitor.update(1.0, 0.0, 0.0, 2.0, 0.4).code for _ in range(9)]
    assert codes == [""] * 8 + ["rack_jam"]
