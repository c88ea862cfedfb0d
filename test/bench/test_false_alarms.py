import pytest

from tierod.bench.false_alarms import drive_about

# The seed, the outing's length, and a time just after the alarm.
OUTINGS = {
    "a noisy first IMU sample": (6, 20, 20),
    "steering as a hard stop is released": (33, 40, 40),
    "braking in a bend on ice": (60082, 120, 35),
    "a steady drift": (60202, 120, 57),
    "reversing after a fast bend": (60225, 120, 62),
    "a slalom at the limit of ice": (60451, 120, 60),
}


@pytest.mark.parametrize(("seed", "seconds", "until_s"), OUTINGS.values(), ids=OUTINGS)
def test_what_once_raised_a_false_alarm_does_not(seed, seconds, until_s):
    rig = next(rig for rig in drive_about(seed, seconds) if rig.faults() or rig.car.time_s >= until_s)
    assert rig.faults() == []
