import pytest

from tierod.signals.timing import StampSteps


@pytest.mark.parametrize("stamp_s", [100.0, 3.0, 1e9])
def test_a_stamp_that_stands_still_or_jumps_gives_the_usual_step(stamp_s):
    clock = StampSteps()
    clock.step(100.0, 0.02)
    assert clock.step(stamp_s, 0.02) == 0.02


def test_uneven_stamps_give_their_own_steps():
    clock = StampSteps()
    assert [clock.step(stamp_s, 0.02) for stamp_s in (1, 1.01, 1.11)] == pytest.approx([0.02, 0.01, 0.1])


def test_a_clock_that_ticks_at_10_hz_does_not_count_time_twice():
    clock = StampSteps()
    assert [clock.step(sample // 5 / 10, 0.02) for sample in range(50)] == pytest.approx([0.02] * 50)
