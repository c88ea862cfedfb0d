import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode


def under_way(vehicle=None):
    driver = DrivenCar(vehicle)
    driver.drive(3, 2)
    return driver


def with_lever():
    return ecocar(safety={"neutral_interlock_s": 1})


def test_steering_only_steers_leaves_the_pedals_and_brakes_if_commands_stop():
    driver = under_way()
    assert driver.engage(Mode.STEERING_ONLY).success
    driver.car.faults.add("driver_override")
    run = driver.drive(2, 8, 0.1).after(0.5)
    assert run.steering_rad[-1] == pytest.approx(0.1, abs=0.005)
    assert not run.throttle.any()
    assert run.brake_bar.max() < 0.01
    assert driver.status.reason == "steering_only: the operator has the pedals"
    driver.wait_for(lambda: driver.truth.at_rest)
    assert "no command on drive" in driver.status.reason


def test_speed_only_keeps_the_speed_and_leaves_the_wheel():
    driver = DrivenCar()
    assert driver.engage(Mode.SPEED_ONLY).success
    driver.run(0.2)
    run = driver.drive(4, 2, 0.2)
    assert run.speed_mps[-1] == pytest.approx(2, abs=0.3)
    assert np.abs(run.steering_rad).max() < 0.01


@pytest.mark.parametrize("act", ["driver_override", "lever_moved"])
@pytest.mark.parametrize("mode", [Mode.AUTONOMOUS, Mode.SPEED_ONLY, Mode.PAUSE])
def test_a_driver_takes_over_at_once_and_keeps_the_car(act, mode):
    driver = under_way(with_lever())
    assert (driver.stack.modes.pause() if mode == Mode.PAUSE else driver.engage(mode)).success
    driver.car.faults.add(act)
    driver.drive(0.04, 2)
    assert driver.status.reason.startswith("manual: taken over")
    assert not driver.engage().success
    driver.car.faults.clear()
    run = driver.drive(2, 5).after(0.5)
    assert set(run.mode) == {Mode.MANUAL}
    assert not run.throttle.any()
    assert run.brake_bar.max() < 0.01


@pytest.mark.parametrize("held", ["driver_override", "lever_moved"])
def test_a_fault_in_steering_only_stops_the_car_though_the_driver_was_driving(held):
    driver = under_way(with_lever())
    driver.engage(Mode.STEERING_ONLY)
    driver.car.faults.add(held)
    driver.drive(0.3, 2)
    driver.car.faults.add("imu_freeze")
    driver.wait_for(lambda: driver.truth.at_rest, command=DriveCommand(2))
    assert driver.status.mode == Mode.SOFTWARE_PAUSE


def test_a_pedal_does_not_end_an_emergency_stop():
    driver = under_way()
    driver.car.faults.add("estop")
    driver.drive(0.1, 2)
    assert "still pressed" in driver.stack.modes.reset_faults().message
    driver.car.faults.symmetric_difference_update({"estop", "driver_override"})
    assert "reset_faults" in driver.stack.modes.disengage().message
    assert set(driver.drive(2, 2).mode) == {Mode.EMERGENCY_STOP}
    assert driver.truth.at_rest


def test_the_lever_must_rest_in_neutral_before_the_stack_has_the_speed():
    driver = DrivenCar(with_lever())
    driver.car.faults.add("lever_moved")
    driver.run(0.2)
    assert "not in neutral" in driver.engage().message
    driver.car.faults.clear()
    driver.run(0.9)
    assert "in neutral for 1 s" in driver.engage(Mode.SPEED_ONLY).message
    assert driver.engage(Mode.STEERING_ONLY).success
    driver.run(0.2)
    assert driver.engage().success


def test_the_pause_switch_holds_the_car_until_it_is_off_and_engage_is_called():
    driver = under_way()
    driver.car.faults.add("pause_switch")
    driver.drive(2, 2)
    assert driver.status.reason == "pause: the pause switch is on"
    assert "the pause switch is on" in driver.engage().message
    driver.car.faults.clear()
    assert not driver.drive(1, 2).speed_mps.any()
    assert driver.status.reason == "pause: call engage to drive"
    assert driver.engage().success
    assert driver.drive(2, 2).speed_mps[-1] > 1


def test_in_manual_a_fault_blocks_engage_but_only_an_emergency_stop_brakes():
    driver = under_way()
    driver.car.faults.update({"driver_override", "imu_freeze"})
    assert driver.run(1.5).after(0.5).brake_bar.max() < 0.01
    assert "the IMU is frozen" in driver.engage().message
    assert not driver.stack.modes.pause().success
    driver.stack.estop(True)
    driver.wait_for(lambda: driver.truth.at_rest, 2)


def test_the_car_stops_before_it_changes_gear():
    driver = under_way()
    speeds_in_gear = {1: [], -1: []}
    for _ in range(250):
        driver.drive(0.02, -1)
        speeds_in_gear[driver.car.sensors.wheel.gear].append(driver.truth.speed_mps)
    assert speeds_in_gear[-1][0] == pytest.approx(0, abs=0.01)
    assert speeds_in_gear[-1][-1] < -0.7


def test_a_tiny_jerk_limit_does_not_run_away_with_the_car():
    driver = DrivenCar()
    driver.drive(1.5, 5)
    assert driver.drive(6, 2, jerk_mps3=1e-6).speed_mps.max() < 3


def test_a_dead_encoder_is_not_taken_for_rest_when_handing_over():
    driver = DrivenCar()
    driver.drive(8, 6)
    driver.stack.modes.disengage()
    driver.car.faults.add("encoder_dead")
    driver.wait_for(lambda: driver.status.standing)
    assert driver.truth.at_rest
    assert driver.status.faults[0].startswith("encoder_dead")


@pytest.mark.parametrize("feels", [True, False])
def test_an_encoder_that_never_ticks_ends_the_throttle(feels):
    driver = DrivenCar(ecocar(safety={"on_stand": not feels}))
    driver.car.faults.add("encoder_dead")
    driver.drive(5, 5)
    assert driver.status.faults[0].startswith("encoder_dead" if feels else "no_motion")
    assert driver.truth.at_rest


@pytest.mark.parametrize("speed_mps", [0.0, 0.01, 0.1, -0.1])
@pytest.mark.parametrize("refusals", [False, True])
def test_an_engaged_car_moves_or_says_why_not(speed_mps, refusals):
    driver = DrivenCar()
    if refusals:
        driver.stack.send("teleop", DriveCommand(math.nan))
    assert driver.drive(3, speed_mps).speed_mps.any() or "drive asks for" in driver.status.reason


@pytest.mark.parametrize("paused", [False, True])
def test_a_restarted_modes_node_stops_the_car_and_never_engages_itself(paused):
    driver = under_way()
    if paused:
        driver.stack.modes.pause()
    driver.restart("modes")
    assert not driver.drive(3, 2).after(0.2).throttle.any()
    assert driver.truth.at_rest
    assert driver.status.faults[0].startswith("node_restarted")


def test_a_restarted_gate_keeps_a_paused_car_braked():
    driver = DrivenCar()
    driver.stack.modes.pause()
    driver.run(1)
    driver.restart("gate")
    run = driver.drive(1, 2)
    assert run.brake_bar.min() > 9
    assert not run.throttle.any()
