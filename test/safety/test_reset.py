"""What `reset_faults` answers, and what the status says once a cause has gone."""

import pytest

from support.lockstep import DrivenCar
from tierod.records.hardware import HardwareStatus
from tierod.records.status import Health, Level
from tierod.safety.health import NEEDED
from tierod.safety.modes import RECHECK_S, Modes
from tierod.vehicle.loading import load_vehicle


def reset(driver):
    """As the modes node does it."""
    modes = driver.stack.modes
    before = modes.fault_codes()
    assert modes.reset_faults().success
    driver.wait_for(lambda: modes.reset_acknowledged(driver.car.time_s))
    driver.run(RECHECK_S)
    return modes.reset_outcome(before, driver.car.time_s)


def hear(modes, ticks, names):
    for tick in ticks:
        for name in names:
            level = Level.DRIVING if name == "follower" else Level.OK
            modes.on_health(Health(name, level, "", "", 0, 0), tick / 10)
        status = modes.status(tick / 10)
    return status


def engaged_modes(names):
    modes = Modes(load_vehicle("ecocar"))
    modes.on_hardware(HardwareStatus(), 0.0)
    hear(modes, [0], names)
    assert modes.engage(0.0).success
    return modes


@pytest.mark.parametrize(
    ("name", "fault", "code"),
    [
        ("ecocar", "pot_open", "pot_open"),
        ("zamboni", "pot_open", "pot_open"),
        ("ecocar", "sensor_loss", "watchdog"),
        ("ecocar", "encoder_burst", "encoder_burst"),
        ("f1tenth", "encoder_burst", "encoder_burst"),
    ],
)
def test_a_fault_is_cleared_only_when_its_cause_is_gone(name, fault, code):
    driver = DrivenCar(load_vehicle(name))
    driver.car.faults.add(fault)
    driver.wait_for(lambda: any(each.startswith(code) for each in driver.status.faults))
    answer = reset(driver)
    assert not answer.success
    assert f"{code}: " in answer.message
    assert "cleared" not in answer.message
    driver.car.faults.clear()
    driver.run(0.5)
    answer = reset(driver)
    assert answer.success
    assert answer.message.startswith(f"cleared {code}")
    assert driver.engage().success


def test_a_fault_that_does_not_show_at_rest_is_reset_but_not_called_cleared():
    driver = DrivenCar()
    driver.car.faults.add("rack_jam")
    driver.drive(2, 0, 0.2)
    driver.stack.modes.disengage()
    driver.stack.estop(True)
    driver.drive(1, 0, 0)
    driver.stack.estop(False)
    answer = reset(driver)
    assert answer.success
    assert answer.message.startswith("cleared estop; reset rack_jam, but cannot tell yet whether the cause is gone")


def test_with_no_fault_nothing_is_cleared():
    assert reset(DrivenCar()) == (True, "cleared nothing; the mode is autonomous")


def test_a_node_that_is_still_silent_is_not_cleared():
    modes = engaged_modes(NEEDED)
    hear(modes, range(10), NEEDED[:-1])
    before = modes.fault_codes()
    modes.reset_faults()
    answer = modes.reset_outcome(before, 1.0)
    assert not answer.success
    assert "the gate node has gone silent" in answer.message


def test_a_follower_that_is_gone_is_neither_back_nor_cleared_but_may_be_replaced():
    modes = engaged_modes((*NEEDED, "follower"))
    assert hear(modes, range(30), NEEDED).faults == ["node_lost: the follower node has gone silent"]
    before = modes.fault_codes()
    modes.reset_faults()
    hear(modes, [30], NEEDED)
    assert modes.reset_outcome(before, 3.0).message.startswith("reset node_lost, but cannot tell")
    assert modes.engage(3.0).success


def test_the_status_says_when_a_node_is_back_and_when_it_is_silent_again():
    modes, silent = engaged_modes(NEEDED), ["node_lost: the gate node has gone silent"]
    assert hear(modes, range(30), NEEDED[:-1]).faults == silent
    assert hear(modes, range(30, 50), NEEDED).faults == ["node_lost: the gate node was silent, and is back"]
    assert hear(modes, range(50, 60), NEEDED[:-1]).faults == silent


def test_the_status_says_when_a_device_is_back_and_when_it_is_missing_again():
    driver = DrivenCar()
    for problem, shown in (("no port", "no port"), ("", "the hardware was lost, and is back"), ("gone", "gone")):
        driver.stack.parts["bridge"].device.on_problem(problem)
        driver.run(0.3)
        assert (driver.status.mode, driver.status.faults) == ("software_pause", [f"hardware_lost: {shown}"])
