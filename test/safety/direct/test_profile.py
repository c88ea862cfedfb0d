import math

import pytest

from tierod.records.commands import ProfileStep
from tierod.safety.profile import RunningProfile, profile_flaw


def test_each_step_lasts_for_its_duration_and_then_there_is_no_command():
    profile = RunningProfile([ProfileStep(1, speed_mps=3), ProfileStep(2, speed_mps=4)], started_at=10)
    assert [profile.command(now).speed_mps for now in (10, 10.9, 11, 12.9)] == [3, 3, 4, 4]
    assert profile.command(13) is None


@pytest.mark.parametrize(
    ("steps", "flaw"),
    [
        ([ProfileStep(0.01)] * 1000, ""),
        ([ProfileStep(0.01)] * 1001, "it has 1001 steps, and at most 1000 are taken"),
        ([ProfileStep(15)] * 2, ""),
        ([ProfileStep(15.5)] * 2, "it lasts 31 s, and safety.longest_profile_s is 30"),
        ([ProfileStep(0)], "step 1 needs finite values and a duration above zero"),
        ([ProfileStep(1), ProfileStep(1, math.nan)], "step 2 needs finite values and a duration above zero"),
    ],
)
def test_a_flaw_is_named(steps, flaw):
    assert profile_flaw(steps, 30) == flaw
