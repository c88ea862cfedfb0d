import math
from random import Random

import pytest

from tierod.estimation.leader import LeaderFilter
from tierod.records.reports import Pose
from tierod.vehicle.loading import load_vehicle

SPEED_MPS, RADIUS_M, PERIOD_S = 3.0, 10.0, 1 / 15


def on_circle(time_s):
    angle = SPEED_MPS * time_s / RADIUS_M
    return Pose(time_s, RADIUS_M * math.sin(angle), RADIUS_M * (1 - math.cos(angle)), angle)


def watch(ticks, spoil=lambda tick, detection: detection):
    """Both cars drive one circle, three seconds apart."""
    tracker, gauss = LeaderFilter(load_vehicle("zamboni")), Random(1).gauss
    for tick in ticks:
        own, leader = on_circle(tick * PERIOD_S), on_circle(tick * PERIOD_S + 3)
        ahead_m, left_m = own.sees(leader)
        detection = Pose(own.stamp_s, gauss(ahead_m, 0.05), gauss(left_m, 0.05), gauss(0.9, 0.0175))
        tracker.on_detection(spoil(tick, detection), own, own.stamp_s)
    return tracker


def assert_found(tracker, tick):
    leader, truth = tracker.estimate(tick * PERIOD_S, tick * PERIOD_S), on_circle(tick * PERIOD_S + 3)
    assert math.hypot(*truth.sees(leader.pose)) < 0.1
    assert leader.speed_mps == pytest.approx(SPEED_MPS, abs=0.25)
    assert leader.yaw_rate_radps == pytest.approx(SPEED_MPS / RADIUS_M, abs=0.1)


def test_speed_and_yaw_rate_are_found_through_dropouts():
    assert_found(watch(tick for tick in range(1, 150) if tick % 30 not in range(10, 18)), 149)


@pytest.mark.parametrize("x_m", [12.0, math.nan, math.inf, 1e300])
@pytest.mark.parametrize("bad_tick", [1, 58])
def test_a_wild_detection_is_ignored_even_if_it_is_the_first(x_m, bad_tick):
    assert_found(watch(range(1, 60), lambda tick, seen: Pose(seen.stamp_s, x_m) if tick == bad_tick else seen), 59)


def test_a_leader_needs_several_detections_and_is_lost_after_the_timeout():
    assert watch(range(1, 3)).estimate(0.2, 0.2) is None
    tracker = watch(range(1, 31))
    assert tracker.estimate(2.8, 2.8).age_s == pytest.approx(0.8)
    assert tracker.estimate(3.1, 3.1) is None


def test_a_zero_stamp_means_now_and_one_of_another_clock_is_refused():
    assert_found(watch(range(1, 60), lambda _, seen: Pose(0.0, seen.x_m, seen.y_m, seen.yaw_rad)), 59)
    assert watch(range(1, 31), lambda _, seen: Pose(99.0, seen.x_m, seen.y_m, seen.yaw_rad)).estimate(2, 2) is None
