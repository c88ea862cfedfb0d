import math

import numpy as np
import pytest

from support.lockstep import ecocar
from tierod.estimation.wheel_sensors import filtered_speed
from tierod.estimation.wheel_speed import WheelSpeedEstimator
from tierod.records.hardware import FORWARD, REVERSE, WheelFeedback

TICK_M = math.tau * 0.28 / 60


def ticks(speed_mps, until_s):
    return list(np.arange(0.001, until_s, TICK_M / speed_mps))


def burst(start_s):
    return list(start_s + 0.0007 * np.arange(30))


def estimates(times_s, seconds, gear_at=lambda _: FORWARD):
    estimator, times_s, reports = WheelSpeedEstimator(ecocar()), np.sort(times_s), []
    for sample in range(round(seconds * 50)):
        before_s, now = sample / 50, (sample + 1) / 50
        ages_s = now - times_s[(before_s < times_s) & (times_s <= now)]
        reports.append(estimator.on_feedback(WheelFeedback(now, ages_s.tolist(), gear_at(now)), now))
    return reports


def test_the_filter_is_equation_6_7_and_does_not_ring_on_long_gaps():
    assert filtered_speed(2.0, 0.3, 0.1, 0.2) == pytest.approx(0.3 / 0.25 + 0.15 / 0.25 * 2.0)
    assert filtered_speed(5.0, 0.03, 1.0, 0.2) == pytest.approx(0.03)


def test_bursts_do_not_move_a_standing_car():
    reports = estimates(burst(0.3) + burst(0.5), 1)
    assert {(report.speed_mps, report.distance_m) for report in reports} == {(0, 0)}
    assert reports[-1].rejected_ticks == 60


@pytest.mark.parametrize("speed_mps", [0.3, 2, 10])
def test_bursts_cost_a_rolling_car_neither_speed_nor_distance(speed_mps):
    reports = estimates(ticks(speed_mps, 5) + burst(2.0) + burst(2.77) + burst(3.51), 5)
    assert [report.speed_mps for report in reports[75:]] == pytest.approx([speed_mps] * 175, rel=0.02)
    assert reports[-1].distance_m == pytest.approx(5 * speed_mps, abs=2 * TICK_M)


def test_the_speed_falls_to_zero_when_the_ticks_stop():
    speeds_mps = [report.speed_mps for report in estimates(ticks(1, 2), 2.44)[99:]]
    assert speeds_mps == sorted(speeds_mps, reverse=True)
    assert speeds_mps[-1] == 0 < speeds_mps[0]


def test_ticks_that_stop_at_speed_are_not_reported_as_rest_until_the_car_can_have_stopped():
    reports = estimates(ticks(5, 2), 5)
    assert set(reports[121:200]) == {None}
    assert reports[-1].speed_mps == 0


def test_the_direction_follows_the_gear_only_from_rest():
    times_s = ticks(1, 2) + [3 + time_s for time_s in ticks(1, 2)]
    reports = estimates(times_s, 5, lambda now: FORWARD if now < 1 else REVERSE)
    assert (reports[95].speed_mps, reports[-1].speed_mps) == pytest.approx((1, -1), abs=0.01)
    assert reports[-1].distance_m == pytest.approx(0, abs=2 * TICK_M)


@pytest.mark.parametrize(("ages_s", "gear"), [([math.nan], FORWARD), ([-1000.0], FORWARD), ([], 0)])
def test_an_impossible_reading_is_refused_and_poisons_nothing(ages_s, gear):
    estimator = WheelSpeedEstimator(ecocar())
    assert estimator.on_feedback(WheelFeedback(0.0, ages_s, gear), 0.0) is None
    for sample in range(1, 100):
        report = estimator.on_feedback(WheelFeedback(sample / 50, [0.01], FORWARD), sample / 50)
    assert report.speed_mps == pytest.approx(50 * TICK_M, rel=0.01)
    assert estimator.condition(2.0).detail == "1 invalid values from the wheel encoder"
