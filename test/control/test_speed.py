import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.control.brake.controllers import BrakeController
from tierod.control.speed.ramp import SpeedRamp
from tierod.records.commands import BrakeCommand, DriveCommand
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.vehicle.calibrations import BrakeCalibration


def assert_never_both(run):
    assert max(run.throttle * run.brake_bar) < 0.05


@pytest.mark.parametrize("speed_mps", [0.3, 2, 10, -1])
def test_burning_and_coasting_hold_a_speed_without_the_brake(speed_mps):
    driver = DrivenCar()
    assert_never_both(driver.drive(2 + 1.4 * abs(speed_mps), speed_mps))
    held = driver.drive(25, speed_mps)
    assert held.speed_mps == pytest.approx(speed_mps, abs=0.2)
    assert 1 <= sum(np.diff(held.throttle) > 0) <= 5
    assert max(held.brake_bar) < 0.01


@pytest.mark.parametrize("drift", [0.8, 1.2])
@pytest.mark.parametrize(("before_mps", "after_mps"), [(5, 2.5), (1, 0.5), (2, 0.3)])
def test_a_lower_speed_is_reached_promptly(before_mps, after_mps, drift):
    driver = DrivenCar(ecocar(simulation={"brake": {"drift_factor": drift}}))
    driver.drive(1 + 1.4 * before_mps, before_mps)
    run = driver.drive(5, after_mps)
    assert run.after(3).speed_mps == pytest.approx(after_mps, abs=0.2)
    assert_never_both(run)


def test_the_car_stops_before_it_changes_direction_and_is_held_at_rest():
    driver = DrivenCar()
    driver.drive(4, 2)
    run = driver.drive(5, -1)
    assert run.speed_mps[-1] == pytest.approx(-1, abs=0.2)
    assert not run.throttle[run.speed_mps > 0].any()
    assert min(run.speed_mps * run.odom_speed_mps) >= 0
    assert_never_both(run)
    held = driver.drive(3, 0).after(2)
    assert not held.speed_mps.any()
    assert min(held.brake_bar) > 2


def test_a_restless_command_never_sets_the_engine_against_the_brake():
    assert_never_both(DrivenCar().run(12, lambda t: DriveCommand(4 if t % 2 > 0.5 else 0)))


@pytest.mark.parametrize(("asked_mps2", "gained_mps"), [(0.3, 1.5), (-0.3, 1.5), (0, 3.8), (50, 3.8)])
def test_acceleration_is_the_one_asked_for_or_all_that_the_engine_has(asked_mps2, gained_mps):
    assert DrivenCar().drive(5, 8, acceleration_mps2=asked_mps2).speed_mps[-1] == pytest.approx(gained_mps, abs=0.25)


def test_gentle_braking_is_gentle():
    driver = DrivenCar()
    driver.drive(5, 3)
    run = driver.drive(4, 0, acceleration_mps2=0.5)
    assert run.speed_mps[-1] == pytest.approx(1, abs=0.25)
    assert min(run.acceleration_mps2) > -0.65


def test_a_jerk_limit_softens_the_start():
    assert DrivenCar().drive(3, 5, jerk_mps3=0.2).speed_mps[-1] == pytest.approx(0.2 * 3**2 / 2, abs=0.2)


@pytest.mark.parametrize(("start_mps", "goal_mps"), [(0, 3), (5, 1)])
def test_the_ramp_keeps_to_its_limits_and_ends_on_its_goal(start_mps, goal_mps):
    ramp, speeds, slopes = SpeedRamp(start_mps), [], [0.0]
    for _ in range(500):
        ramp.step(goal_mps, 1.0, 1.2, 0.5, 0.02)
        speeds.append(ramp.speed_mps)
        slopes.append(ramp.acceleration_mps2)
    assert -1.2 <= min(slopes) <= max(slopes) <= 1.0
    assert max(abs(np.diff(slopes))) <= 0.5 * 0.02 + 1e-9
    assert min(start_mps, goal_mps) - 0.02 <= min(speeds) <= max(speeds) <= max(start_mps, goal_mps) + 0.02
    assert speeds[-1] == goal_mps


@pytest.mark.parametrize(("bar", "position"), [(5, 0.5), (15, 0.75), (99, 0.8), (0, 0.24), (-3, 0.24)])
def test_the_brake_looks_its_position_up(bar, position):
    brake = BrakeController(ecocar(), BrakeCalibration(pressures_bar=[0, 10, 30], positions=[0.3, 0.7, 0.9]))
    assert brake.on_command(BrakeCommand(True, math.nan), 0.0) is None
    assert brake.on_command(BrakeCommand(True, bar), 0.0).position == pytest.approx(position)
    assert brake.on_command(BrakeCommand(False, bar), 0.0) == BrakeOutput(0.0)


def test_an_uncalibrated_brake_still_stops_the_car():
    brake = BrakeController(ecocar(), None)
    assert brake.on_command(BrakeCommand(True, 1.0), 0.0) == BrakeOutput(0.85)
    brake.on_feedback(BrakeFeedback(0.0, 0.0, 0.0, 0.0), 0.0)
    assert brake.condition(0.0).code == "uncalibrated"


def test_a_brake_table_with_a_flat_stretch_is_refused():
    with pytest.raises(ValueError, match="pressures_bar must rise"):
        BrakeCalibration(pressures_bar=[0, 5, 5], positions=[0.3, 0.5, 0.7])
