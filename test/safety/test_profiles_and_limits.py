import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, changed
from tierod.errors import InputError
from tierod.records.commands import DriveCommand, ProfileStep
from tierod.records.hardware import Signals
from tierod.records.status import Mode
from tierod.safety.envelope import Envelope
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
from tierod.vehicle.loading import load_vehicle

CRUISE = ProfileStep(20, speed_mps=2)


@pytest.fixture
def driver():
    return DrivenCar(load_vehicle("f1tenth"))


def send(driver, *steps, age_s=0.0):
    driver.stack.parts["gate"].on_profile(steps, driver.car.stamp_s - age_s, driver.car.time_s, (driver.car.stamp_s,))


def test_a_profile_runs_step_by_step_and_expires_into_a_stop(driver):
    send(driver, ProfileStep(1.5, speed_mps=1), ProfileStep(2, curvature_per_m=0.4, speed_mps=2))
    run = driver.run(5)
    assert run.speed_mps[[145, 345, 499]] == pytest.approx([1, 2, 0], abs=0.1)
    assert run.yaw_rate_radps[[145, 345]] == pytest.approx([0, 0.8], abs=0.08)
    assert "the motion_profile has ended" in driver.status.reason


def test_a_profile_that_ends_at_speed_zero_is_no_fault(driver):
    send(driver, ProfileStep(1, speed_mps=1), ProfileStep(0.5))
    assert driver.run(2.5).speed_mps[-1] == 0
    assert (driver.status.mode, driver.status.stop) == (Mode.AUTONOMOUS, False)


@pytest.mark.parametrize(
    ("steps", "age_s", "speed_mps", "refused"),
    [
        ([ProfileStep(5, speed_mps=1)], 0, 1, 0),
        ([], 0, 0, 0),
        ([CRUISE], 3, 0, 1),
        ([CRUISE, CRUISE], 0, 0, 1),
        ([ProfileStep(0, speed_mps=1)], 0, 0, 1),
        ([ProfileStep(1, math.nan)], 0, 0, 1),
    ],
)
def test_the_next_profile_ends_the_last_even_if_it_is_empty_or_refused(driver, steps, age_s, speed_mps, refused):
    send(driver, CRUISE)
    driver.run(1)
    send(driver, *steps, age_s=age_s)
    assert driver.run(1.5).speed_mps[-1] == pytest.approx(speed_mps, abs=0.1)
    assert driver.stack.parts["gate"].rejected == refused


def test_a_new_profile_drives_on_after_the_last_has_expired(driver):
    send(driver, ProfileStep(0.5, speed_mps=1))
    assert driver.run(1.5).speed_mps[-1] == 0
    send(driver, CRUISE)
    assert driver.run(1.5).speed_mps[-1] == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("by", ["drive", "pause"])
def test_an_overruled_profile_does_not_come_back(driver, by):
    send(driver, CRUISE)
    driver.run(1)
    if by == "drive":
        assert driver.drive(1.5, 1.0).speed_mps[-1] == pytest.approx(1, abs=0.1)
    else:
        driver.stack.modes.pause()
        driver.run(1.5)
        driver.engage()
    assert driver.run(1.5).speed_mps[-1] == 0
    assert driver.status.mode == Mode.AUTONOMOUS


def test_lamps_stay_on_the_horn_expires_and_an_emergency_shows_the_hazard_lights(driver):
    driver.stack.parts["bridge"].on_signals(Signals(left=True, headlights=True, horn=True), driver.car.time_s)
    driver.run(0.3)
    assert driver.car.signals == Signals(left=True, headlights=True, horn=True)
    driver.run(0.4)
    assert driver.car.signals == Signals(left=True, headlights=True)
    driver.stack.estop(True)
    driver.run(0.2)
    assert driver.car.signals == Signals(left=True, right=True, headlights=True)


@pytest.mark.parametrize("turn", [{"steering_rad": 0.5}, {"curvature_per_m": 0.2}])
def test_a_sudden_turn_at_speed_keeps_to_the_lateral_limits(turn):
    driver = DrivenCar(changed("suv", safety={"neutral_interlock_s": 0}))
    limits = driver.vehicle.limits
    driver.drive(7, 10.0)
    run = driver.drive(4, 10.0, **turn)
    lateral_mps2 = run.speed_mps * run.yaw_rate_radps
    assert 0.8 < lateral_mps2.max() / limits.max_lateral_acceleration_mps2 < 1.1
    assert np.max(lateral_mps2[20:] - lateral_mps2[:-20]) / 0.2 < 1.1 * limits.max_lateral_jerk_mps3
    assert run.speed_mps[-1] < 6


def test_the_steering_rate_falls_with_the_square_of_the_speed():
    envelope, rates_radps = Envelope(load_vehicle("suv")), []
    for envelope.speed_mps in (0.0, 10.0, 20.0):
        rates_radps.append(envelope.limit(DriveCommand(steering_rate_radps=9)).steering_rate_radps)
    assert rates_radps == pytest.approx([0.58, 0.314, 0.314 / 4], rel=0.01)


def test_the_acceleration_builds_up_within_the_limit_of_jerk():
    driver = DrivenCar(changed("suv", limits={"max_jerk_mps3": 0.5}, safety={"neutral_interlock_s": 0}))
    run = driver.drive(3, 10.0, jerk_mps3=50)
    assert run.speed_mps[[199, 299]] == pytest.approx([1.0, 2.25], abs=0.12)


@pytest.mark.parametrize("name", ["suv", "f1tenth", "zamboni"])
@pytest.mark.parametrize("fault", ["command_loss", "estop", "sensor_loss", "encoder_dead"])
def test_each_vehicle_comes_to_rest_on_a_fault(name, fault):
    driver = DrivenCar(changed(name, safety={"neutral_interlock_s": 0}))
    assert driver.drive(2.5, 2.0).speed_mps[-1] > 1.2
    driver.car.faults.add(fault)
    assert not driver.drive(4.5, 2.0).speed_mps[-30:].any()
    assert driver.status.faults


@pytest.mark.parametrize(("name", "fault"), [("suv", "slip_gear"), ("zamboni", "brake_leak"), ("f1tenth", "pot_open")])
def test_a_fault_of_a_part_that_the_vehicle_lacks_is_refused(name, fault):
    with pytest.raises(InputError, match=f"{fault} cannot happen: {name} has no"):
        simulate(Scenario(vehicle=name, fault=(f"{fault}@1",)))
