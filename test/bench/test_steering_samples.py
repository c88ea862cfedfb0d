from statistics import median

import pytest

from tierod.bench.false_alarms import outing
from tierod.bench.steering import CAUSES, centre_error_mm, jam_delay_ms, named_cause, slow_jam_error_deg


def test_a_jam_in_brisk_steering_is_caught_in_time():
    delays_ms = [jam_delay_ms(seed) for seed in range(10)]
    assert median(delays_ms) <= 70
    assert max(delays_ms) <= 140


def test_a_jam_in_slow_steering_is_caught_within_a_degree():
    assert max(map(slow_jam_error_deg, range(5))) < 1


@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_is_named(cause):
    assert [named_cause(cause, seed) for seed in (0, 1, 8)] == [cause] * 3


@pytest.mark.parametrize("seed", range(3))
def test_limit_calibration_finds_the_centre_from_either_stop_and_between(seed):
    assert centre_error_mm("builtin", seed) <= 0.3


@pytest.mark.gazebo
def test_limit_calibration_finds_the_centre_in_gazebo():
    assert centre_error_mm("gazebo", 2) <= 0.3


def test_varied_driving_raises_no_alarm():
    driven = outing(0, seconds=60)
    assert driven.faults == []
    assert driven.engaged_s > 30
