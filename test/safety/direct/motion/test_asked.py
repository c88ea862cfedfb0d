import pytest

from support.lockstep import changed, ecocar
from support.mixed_cars import FORMULA_STUDENT, engine
from tierod.records.commands import MotionCommand
from tierod.safety.motion.asked import Asked, Promise

DT_S = 0.02
ECOCAR, SUV = ecocar(), changed("suv")
ENGINE_MPS2 = 50 / 0.28 / 196


def promise_after(seconds, promise, speed_mps=2.0, **asked):
    for _ in range(round(seconds / DT_S)):
        promise.update(Asked(MotionCommand(), **asked), speed_mps, DT_S)
    return promise


@pytest.mark.parametrize(
    ("command", "target_mps", "standing"),
    [
        (MotionCommand(stop=True), 1, True),
        (MotionCommand(speed_enabled=True), 0, True),
        (MotionCommand(speed_enabled=True), 1, False),
        (MotionCommand(), 0, False),
    ],
)
def test_a_car_is_asked_to_stand_by_a_stop_or_a_target_of_zero_unless_a_driver_has_it(command, target_mps, standing):
    assert Asked(command, target_mps=target_mps).standing == standing


def test_by_default_nothing_is_asked_of_a_car_in_forward_gear():
    assert Asked(MotionCommand()) == Asked(MotionCommand(), 1, 0, 0, 0)


def test_the_pull_comes_from_the_engines_torque_or_the_pedals_map():
    assert Promise(ECOCAR).pull_mps2(0.5, 3) == pytest.approx(0.5 * ENGINE_MPS2)
    assert [Promise(SUV).pull_mps2(throttle, 10) for throttle in (0, 1)] == pytest.approx([-0.45, 2.9])


def test_an_engine_with_a_curve_pulls_no_more_past_its_top_speed():
    curve = {"engine_speeds_radps": [0, 100], "torques_nm": [10, 10], "gear_ratios": [5], "shift_up_radps": 100}
    promise = Promise(ecocar(drive={"torque_nm": None, "curve": curve}))
    assert [promise.pull_mps2(1, speed_mps) for speed_mps in (5.5, 5.7)] == pytest.approx([ENGINE_MPS2, 0])


@pytest.mark.parametrize(
    ("vehicle", "drive_s", "lag_s", "brake_s", "brake_lag_s"),
    [
        (ECOCAR, 0.1, 0.1, 0.4, 0.1),
        (SUV, 0.25, 0.31, 0.25, 0.31),
        (engine(), 0.1, 0.1, 0.25, 0.235),
        (changed(FORMULA_STUDENT, drive={"delay_s": 0.2, "lag_s": 0.3}), 0.4, 0.46, 0.28, 0.1),
    ],
)
def test_drive_counts_at_once_and_fades_late_while_braking_counts_late_and_ends_at_once(
    vehicle, drive_s, lag_s, brake_s, brake_lag_s
):
    promise = Promise(vehicle)
    full_mps2 = promise.pull_mps2(1, 2)
    assert promise.answer_s == pytest.approx(max(drive_s + 2 * lag_s, brake_s + 2 * brake_lag_s))
    assert promise_after(DT_S, promise, throttle=1).drive_mps2 == full_mps2
    promise_after(1, promise, throttle=1)
    assert promise_after(drive_s - DT_S, promise).drive_mps2 == full_mps2
    assert 0.3 < promise_after(DT_S + lag_s, promise).drive_mps2 / full_mps2 < 0.45
    assert promise_after(brake_s - DT_S, promise, braking_mps2=2).braking_mps2 == 0
    assert 0.55 < promise_after(DT_S + brake_lag_s, promise, braking_mps2=2).braking_mps2 / 2 < 0.7
    assert promise_after(DT_S, promise).braking_mps2 == 0


def test_a_new_promise_has_no_drive_or_braking_left_over():
    promise = Promise(ECOCAR)
    assert (promise.drive_mps2, promise.braking_mps2, promise.resistance_mps2, promise.force_mps2) == (0, 0, 0, 0)
    promise_after(DT_S, promise, speed_mps=0, braking_mps2=2)
    assert (promise.drive_mps2, promise.braking_mps2, promise.force_mps2) == (0, 0, 0)


@pytest.mark.parametrize(("speed_mps", "drag_area_m2"), [(5, 0.14), (-5, 0.3)])
def test_the_drive_pushes_along_the_gear_and_the_brake_and_the_resistance_against_the_motion(speed_mps, drag_area_m2):
    gear, resistance_mps2 = speed_mps // 5, 0.0015 * 9.81 + 0.6 * drag_area_m2 * 25 / 196
    promise = promise_after(5, Promise(ECOCAR), speed_mps, gear=gear, throttle=1, braking_mps2=0.5)
    assert promise.resistance_mps2 == pytest.approx(resistance_mps2)
    assert promise.force_mps2 == pytest.approx(gear * (ENGINE_MPS2 - 0.5 - resistance_mps2), abs=1e-4)
