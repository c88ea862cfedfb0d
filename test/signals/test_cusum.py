from random import Random

import pytest

from tierod.signals.cusum import TwoSidedCusum


@pytest.mark.parametrize("way", [-1, 1])
def test_a_shift_either_way_is_found_however_long_it_was_quiet_before(way):
    test = TwoSidedCusum(variance=1, threshold=7)
    assert not any(test.update(0, shift=2) for _ in range(1000))
    assert [test.update(2 * way, shift=2) for _ in range(4)] == [False, False, False, True]


def test_noise_and_less_than_half_the_shift_raise_no_alarm():
    test, noise = TwoSidedCusum(variance=1, threshold=35), Random(0)
    assert not any(test.update(noise.gauss(1, 1), shift=7) for _ in range(10_000))
