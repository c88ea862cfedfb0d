import pytest

from tierod.bench.false_alarms import outing

OUTINGS = {
    "a noisy first IMU sample": (6, 20),
    "steering as a hard stop is released": (33, 40),
    "braking in a bend on ice": (60082, 120),
    "a steady drift": (60202, 120),
    "reversing after a fast bend": (60225, 120),
    "a crawl after many spins": (60244, 120),
    "a slalom at the limit of ice": (60451, 120),
}


@pytest.mark.parametrize(("seed", "seconds"), OUTINGS.values(), ids=OUTINGS)
def test_what_once_raised_a_false_alarm_does_not(seed, seconds):
    assert outing(seed, seconds).faults == []
