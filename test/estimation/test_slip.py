import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.lockstep import DrivenCar, ecocar
from tierod.estimation.slip.kernel import Motion
from tierod.estimation.slip.observer import KERNELS, SlipObserver, slip_ratio
from tierod.records.commands import DriveCommand

CAR = ecocar(imu={"position_m": None})
every_method = pytest.mark.parametrize("method", KERNELS)


def steady_bend(speed_mps, yaw_rate_radps):
    """At the centre of gravity of a car that does not slide."""
    left_mps = 0.72 * yaw_rate_radps
    steering_rad = math.atan(1.52 * yaw_rate_radps / speed_mps)
    motion = Motion(-yaw_rate_radps * left_mps, yaw_rate_radps * speed_mps, yaw_rate_radps, speed_mps, steering_rad)
    return motion, math.atan2(left_mps, abs(speed_mps))


def feed(observer, motion, seconds, dt_s=0.02):
    return [observer.update(motion, dt_s) for _ in range(round(seconds / dt_s))][-1]


@every_method
@pytest.mark.parametrize("speed_mps", [1.5, -1.5])
def test_a_gentle_circle_gives_the_geometric_angle_forwards_and_in_reverse(method, speed_mps):
    motion, sideslip_rad = steady_bend(speed_mps, 0.25)
    assert feed(SlipObserver(CAR, method), motion, 60).sideslip_rad == pytest.approx(sideslip_rad, abs=0.03)


@every_method
def test_at_rest_with_a_noisy_biased_imu_it_reads_zero(method):
    observer, noise = SlipObserver(CAR, method), np.random.default_rng(0)
    slips = [observer.update(Motion(*noise.normal(0.2, 0.3, 2), 0.01, 0.0, 0.2), 0.02) for _ in range(1500)]
    assert {(slip.sideslip_rad, slip.wheelspin, slip.lock, slip.drift) for slip in slips} == {
        (0.0, False, False, False)
    }


@every_method
def test_five_minutes_of_straight_with_a_biased_imu_stay_near_zero(method):
    slip = feed(SlipObserver(CAR, method), Motion(0.1, 0.3, 0.004, 9.0, 0.0), 300, dt_s=0.025)
    assert abs(slip.sideslip_rad) < 0.015
    assert 0 < slip.sideslip_deviation_rad < 0.05


@every_method
@pytest.mark.parametrize("field", Motion._fields)
@pytest.mark.parametrize("value", [math.nan, math.inf, 1e9, "spike"])
def test_one_wild_sample_changes_nothing(method, field, value):
    observer, (motion, _) = SlipObserver(CAR, method), steady_bend(5.0, 0.4)
    before = feed(observer, motion, 3)
    spike = {"yaw_rate_radps": 5.0, "steering_rad": -0.4}.get(field, 60.0)
    after = observer.update(motion._replace(**{field: spike if value == "spike" else value}), 0.02)
    assert after.sideslip_rad == pytest.approx(before.sideslip_rad, abs=0.002)


@every_method
def test_uneven_steps_and_gaps_end_where_even_ones_do(method):
    even, uneven, (motion, _) = SlipObserver(CAR, method), SlipObserver(CAR, method), steady_bend(5.0, 0.4)
    for dt_s in [0.02, 30.0, 0.0, -1.0, *[0.001, 0.25, 0.049] * 50]:
        slip = uneven.update(motion, dt_s)
    assert slip.sideslip_rad == pytest.approx(feed(even, motion, 15).sideslip_rad, abs=0.005)


@every_method
def test_a_yaw_rate_that_overturns_the_thesis_euler_step_is_stable(method):
    slip = feed(SlipObserver(CAR, method), Motion(0.0, 12.0, 12.0, 1.0, 0.3), 5)
    assert abs(slip.lateral_speed_mps) < 10


@every_method
@given(samples=st.lists(st.tuples(st.tuples(*[st.floats() | st.floats(-30, 30)] * 5), st.floats(-1, 2)), max_size=30))
def test_any_input_gives_a_finite_answer(method, samples):
    observer = SlipObserver(CAR, method)
    for values, dt_s in samples:
        slip = observer.update(Motion(*values), dt_s)
        assert math.isfinite(slip.sideslip_rad + slip.lateral_speed_mps + slip.sideslip_deviation_rad + slip.slip_ratio)


@pytest.mark.parametrize(
    ("wheel", "car", "ratio"), [(5, 4, 0.2), (4, 5, -0.2), (0, 5, -1), (5, 0, 1), (-5, -4, 0.2), (0, 0, 0)]
)
def test_slip_ratio_is_dusils_either_way(wheel, car, ratio):
    assert slip_ratio(wheel, car) == pytest.approx(ratio)


@pytest.mark.parametrize(("wheel_mps", "ax_mps2", "flags"), [(9.0, 4.0, (True, False)), (0.0, -7.0, (False, True))])
def test_wheels_that_leave_the_car_behind_are_flagged(wheel_mps, ax_mps2, flags):
    observer = SlipObserver(CAR)
    assert not any((each := feed(observer, Motion(0, 0, 0, 5.0, 0), 2)).wheelspin or each.lock for _ in range(2))
    slip = feed(observer, Motion(ax_mps2, 0.0, 0.0, wheel_mps, 0.0), 0.2)
    assert (slip.wheelspin, slip.lock) == flags


def weave(friction_factor, speed_mps, amplitude_rad):
    driver = DrivenCar(ecocar(simulation={"friction_factor": friction_factor}))
    driver.drive(speed_mps / 0.75, speed_mps)
    errors, truths, slips = [], [], []
    for step in range(1000):
        driver.run(0.02, lambda _, t=step * 0.02: DriveCommand(speed_mps, amplitude_rad * math.sin(t)))
        truths.append(driver.truth.sideslip_rad(0.72))
        slips.append(driver.stack.view.slip)
        errors.append(slips[-1].sideslip_rad - truths[-1])
    return np.degrees(np.sqrt(np.mean(np.square(errors)))), np.degrees(np.std(truths)), slips


def test_on_the_simulated_car_it_is_close_and_raises_no_flag():
    error_deg, size_deg, slips = weave(1.0, 5.0, 0.2)
    assert error_deg < 0.15 * size_deg
    assert not any(slip.wheelspin or slip.lock or slip.drift for slip in slips)


@pytest.mark.parametrize(("friction_factor", "amplitude_rad"), [(0.6, 0.15), (0.4, 0.1)])
def test_it_finds_that_the_road_is_slippery(friction_factor, amplitude_rad):
    error_deg, _, slips = weave(friction_factor, 7.0, amplitude_rad)
    assert slips[-1].friction == pytest.approx(0.9 * friction_factor, rel=0.2)
    assert error_deg < 0.35
