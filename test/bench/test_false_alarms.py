import pytest

from tierod.bench.false_alarms import outing


@pytest.mark.parametrize(
    ("seed", "seconds"), [(6, 20), (33, 40)], ids=["a noisy first IMU sample", "steering as a hard stop is released"]
)
def test_what_once_raised_a_false_alarm_does_not(seed, seconds):
    assert outing(seed, seconds).faults == []
