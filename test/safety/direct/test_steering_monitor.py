import pytest

from support.lockstep import ecocar
from tierod.safety.steering_monitor import Residual, SteeringMonitor

STEERING = ecocar().steering
MM, DT_S, DELAY_STEPS = 0.001, 0.01, 2


def watch(motor_mm, shaft_error_mm=None, rack_error_mm=None):
    """The motor's place at each step, and the sensors' errors. The rack is read late, as on the car."""
    monitor, still = SteeringMonitor(STEERING, motor_mm[0] * MM, motor_mm[0] * MM, 1.0), [0] * len(motor_mm)
    late_mm = [motor_mm[0]] * DELAY_STEPS + motor_mm
    for step, (motor, late, shaft, rack) in enumerate(
        zip(motor_mm, late_mm, shaft_error_mm or still, rack_error_mm or still, strict=False), start=1
    ):
        monitor.update(motor * MM, (motor + shaft) * MM, (late + rack) * MM, 1.0 + step * DT_S, DT_S)
    return monitor


def shift(size_mm, steps=10):
    return [0] * 100 + [size_mm] * steps


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("sensor", "size_mm", "alarm"),
    [
        ("rack_error_mm", 0.35, False),
        ("rack_error_mm", 0.5, True),
        ("shaft_error_mm", 0.14, False),
        ("shaft_error_mm", 0.2, True),
    ],
)
def test_at_rest_a_shift_of_well_over_half_the_least_shift_alarms(sensor, size_mm, alarm, side):
    assert watch([5] * 110, **{sensor: shift(side * size_mm)}).alarm is alarm


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("sensor", ["rack_error_mm", "shaft_error_mm"])
@pytest.mark.parametrize(("size_mm", "alarm"), [(1.2, False), (1.9, True)])
def test_a_fast_motor_is_allowed_what_it_travels_within_the_timing_tolerance(sensor, size_mm, alarm, side):
    assert watch([side * step for step in range(110)], **{sensor: shift(size_mm)}).alarm is alarm


@pytest.mark.parametrize(("rested_steps", "alarm"), [(0, False), (20, True)])
def test_that_allowance_outlasts_the_move_only_briefly(rested_steps, alarm):
    motor_mm = [*range(100), *[99] * (rested_steps + 2)]
    assert watch(motor_mm, shaft_error_mm=[0] * (100 + rested_steps) + [0.7] * 2).alarm is alarm


def test_an_offset_and_a_slow_drift_are_no_fault():
    drift_mm = [3 + step * 0.005 for step in range(400)]
    assert not watch([5] * 400, rack_error_mm=drift_mm).alarm


def test_the_history_has_the_last_samples_before_the_alarm_and_all_since():
    assert len(watch([5] * 100).history) == 8
    monitor = watch([5] * 150, rack_error_mm=shift(3, 1) + [0] * 49)
    assert monitor.alarm
    assert [round(each.rack_m / MM) for each in monitor.history] == [5] * 7 + [8] + [5] * 49


@pytest.mark.parametrize("side", [1, -1])
def test_a_sample_is_of_the_time_when_the_rack_was_read_and_allows_for_the_backlash(side):
    last = watch([side * step for step in range(11)], shaft_error_mm=[0.05] * 11).history[-1]
    assert [each / MM for each in last] == pytest.approx([side * 7.9, side * 7.9 + 0.05, side * 8])


def test_with_no_potentiometer_the_encoder_is_still_watched():
    monitor = SteeringMonitor(STEERING, 0.0, 0.0, 0.0)
    for step in range(1, 20):
        monitor.update(0.0, (step > 15) * MM, None, step * DT_S, DT_S)
    assert (monitor.alarm, list(monitor.history)) == (True, [])


def test_lost_messages_during_a_ramp_are_no_fault():
    monitor = SteeringMonitor(STEERING, 0.0, 0.0, 0.0)
    for step in range(1, 50):
        monitor.update(0.0, 0.0, 0.0, step * DT_S, DT_S)
    # In the gap the motor went 4 mm, all of it just before the rack was read.
    monitor.update(4 * MM, 4 * MM, 4 * MM, 0.69, 0.2)
    monitor.update(4 * MM, 4 * MM, 2 * MM, 0.70, DT_S)
    assert not monitor.alarm


def test_the_baseline_starts_as_the_mean_of_the_first_differences():
    residual = Residual(noise_m=1.0, threshold=0.01)
    assert not any(residual.update(each, 4.0, 0.0) for each in (12.0, 9.0, 9.0))
    assert [residual.update(each, 0.1, 0.0) for each in (10.0, 10.3)] == [False, True]


@pytest.mark.parametrize(("difference_m", "alarm"), [(11.9, False), (12.1, True)])
def test_a_doubtful_difference_is_allowed_its_doubt_and_moves_no_baseline_but_the_first(difference_m, alarm):
    residual = Residual(noise_m=1.0, threshold=0.01)
    residual.update(10.0, 2.0, 0.5, doubt_m=1.0)
    assert residual.update(difference_m, 2.0, 0.5, doubt_m=1.0) is alarm


def test_a_single_reading_that_is_a_little_off_is_no_fault():
    assert not watch([5] * 101, rack_error_mm=shift(0.6, 1)).alarm


def test_a_fault_is_found_from_the_first_moments_on():
    assert watch([5] * 4, rack_error_mm=[0, 0, 0, 2]).alarm
