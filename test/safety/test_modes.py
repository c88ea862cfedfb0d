import pytest

from support.lockstep import DrivenCar, changed, ecocar
from tierod.records.hardware import HardwareStatus
from tierod.records.status import Health, Level, Mode
from tierod.safety.health import NEEDED
from tierod.safety.modes import Modes
from tierod.signals.path import Path


def hear(modes, now, names=NEEDED, instance=0):
    for name in names:
        modes.on_health(Health(name, Level.OK, "", "", instance, 0), now)
    return modes.status(now)


@pytest.fixture
def modes():
    modes = Modes(ecocar())
    modes.on_hardware(HardwareStatus(engage_at_start=True), 0.0)
    return modes


def test_a_real_car_engages_only_when_asked_and_ready(modes):
    assert "the gate node has not started" in modes.engage(0.0).message
    assert {hear(modes, tick / 10).mode for tick in range(20)} == {Mode.MANUAL}
    assert modes.engage(2.0).success
    assert modes.status(2.0).speed_enabled


@pytest.mark.parametrize(("names", "instance", "code"), [(NEEDED[:-1], 0, "node_lost"), (NEEDED, 1, "node_restarted")])
def test_a_lost_or_restarted_node_stops_the_car_until_reset(modes, names, instance, code):
    hear(modes, 0.0)
    modes.engage(0.0)
    assert hear(modes, 0.6, names, instance).faults[0].startswith(code)
    assert hear(modes, 0.7, NEEDED, instance).stop
    assert not modes.engage(0.7).success
    modes.reset_faults()
    assert modes.engage(0.7).success


def test_an_emergency_stop_in_a_bend_keeps_the_arc_and_latches():
    driver = DrivenCar()
    driver.drive(8, 6, 0.1)
    curvature = driver.truth.yaw_rate_radps / driver.truth.speed_mps
    driver.stack.estop(True)
    run = driver.run(2.5)
    rolling = run.speed_mps > 1
    assert run.yaw_rate_radps[rolling] / run.speed_mps[rolling] == pytest.approx(curvature, rel=0.12)
    assert driver.truth.at_rest
    modes = driver.stack.modes
    assert not modes.reset_faults().success
    driver.stack.estop(False)
    assert not driver.drive(1, 2).speed_mps.any()
    assert modes.reset_faults().success
    assert not driver.drive(1, 2).speed_mps.any()
    assert modes.engage(driver.car.time_s).success
    assert driver.drive(2, 2).speed_mps[-1] > 1


def test_fresh_commands_still_steer_during_an_emergency_stop():
    driver = DrivenCar()
    driver.drive(5, 4, 0.1)
    driver.stack.estop(True)
    run = driver.drive(1, 4, -0.1)
    assert run.steering_rad[-1] == pytest.approx(-0.1, abs=0.004)
    assert run.speed_mps[-1] < 2


def test_disengaging_brakes_to_rest_before_it_hands_over():
    driver = DrivenCar()
    driver.drive(3, 2)
    driver.stack.modes.disengage()
    run = driver.drive(3, 2)
    assert not run.speed_mps[run.mode == Mode.MANUAL].any()
    assert run.mode[-1] == Mode.MANUAL
    assert run.brake_bar[-1] < 0.01


def test_a_follower_that_restarts_while_it_drives_does_not_drive_on():
    driver = DrivenCar()
    driver.stack.follower.on_path(Path([(0, 0), (100, 0)], closed=False), on_map=False)
    driver.run(2)
    driver.stack.modes.on_health(Health("follower", "ok", "", "", instance=7, reset_count=0), driver.car.time_s)
    driver.run(2)
    assert driver.status.mode == "software_pause"
    assert driver.truth.at_rest


@pytest.mark.parametrize("name", ["f1tenth", "suv", "zamboni"])
def test_a_car_with_traction_control_does_not_drive_without_the_slip_node(name):
    modes = Modes(changed(name, safety={"neutral_interlock_s": 0}))
    modes.on_hardware(HardwareStatus(), 0.0)
    hear(modes, 0.0)
    assert "the slip node has not started" in modes.engage(0.0).message
    hear(modes, 0.0, ["slip"])
    assert modes.engage(0.0).success
    status = hear(modes, 0.6)
    assert (status.mode, status.faults) == (Mode.SOFTWARE_PAUSE, ["node_lost: the slip node has gone silent"])


def test_any_other_car_drives_on_and_warns_for_as_long_as_the_slip_node_is_lost(modes):
    hear(modes, 0.0, (*NEEDED, "slip"))
    modes.engage(0.0)
    status, lost = hear(modes, 0.6), ["node_lost: the slip node has gone silent"]
    assert (status.mode, status.faults, status.warnings) == (Mode.AUTONOMOUS, [], lost)
    modes.pause()
    assert hear(modes, 0.7).warnings == lost
    assert modes.engage(0.7).success
    status = hear(modes, 0.8, ["slip"], instance=1)
    assert (status.mode, status.warnings) == (Mode.AUTONOMOUS, [])
