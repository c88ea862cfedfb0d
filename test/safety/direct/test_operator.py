import pytest

from tierod.records.hardware import HardwareStatus
from tierod.safety.operator import OperatorControls

NEUTRAL, IN_GEAR = HardwareStatus(lever_neutral=True), HardwareStatus()
PEDAL = HardwareStatus(lever_neutral=True, driver_override=True)


@pytest.mark.parametrize(
    ("interlock_s", "act", "words"),
    [(0, PEDAL, "the operator is on a pedal"), (0.5, IN_GEAR, "the lever is not in neutral"), (0, IN_GEAR, "")],
)
def test_a_takeover_happens_once_and_keeps_only_the_speed_from_the_stack(interlock_s, act, words):
    driver = OperatorControls(interlock_s)
    acts = [driver.update(each, 0.0) for each in (NEUTRAL, NEUTRAL, act, act)]
    assert acts == [False, False, bool(words), False]
    assert driver.takeover() == driver.objection(True, 0.0) == words
    assert driver.objection(False, 0.0) == ""


def test_unheard_hardware_and_the_pause_switch_forbid_even_steering():
    driver = OperatorControls(0)
    assert driver.objection(False, 0.0) == "the hardware has not been heard yet"
    driver.update(HardwareStatus(pause=True), 0.0)
    assert driver.objection(False, 0.0) == "the pause switch is on"


@pytest.mark.parametrize("before", [[], [NEUTRAL, IN_GEAR]])
def test_the_time_in_neutral_counts_from_when_the_lever_was_first_seen_there(before):
    driver = OperatorControls(2)
    for hardware in before:
        driver.update(hardware, 0.0)
    driver.update(NEUTRAL, 5.0)
    driver.update(NEUTRAL, 6.0)
    assert driver.objection(True, 6.9) == "the lever must be in neutral for 2 s"
    assert driver.objection(False, 6.9) == driver.objection(True, 7.0) == ""
