import numpy as np
import pytest

from support.lockstep import DrivenCar, changed
from tierod.vehicle.loading import load_vehicle


def rolling(name, speed_mps=2.0):
    driver = DrivenCar(load_vehicle(name))
    driver.drive(3, speed_mps)
    return driver


@pytest.mark.parametrize("name", ["f1tenth", "suv", "zamboni"])
@pytest.mark.parametrize("angle_rad", [0.2, -0.2])
def test_the_wheels_settle_on_a_step_without_overshoot_or_hunting(name, angle_rad):
    step = rolling(name).drive(2, 2.0, angle_rad)
    assert np.abs(step.steering_rad).max() < 0.215
    assert step.after(1).steering_rad == pytest.approx(angle_rad, abs=0.015)
    assert np.ptp(step.after(1).steering_rad) < 0.003
    assert step.after(1).reported_steering_rad == pytest.approx(angle_rad, abs=0.003)


@pytest.mark.parametrize("name", ["f1tenth", "suv"])
def test_the_commanded_steering_rate_is_kept(name):
    turn = rolling(name).drive(1.5, 2.0, 0.3, steering_rate_radps=0.1)
    assert turn.steering_rad[-1] - turn.steering_rad[49] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("name", ["f1tenth", "suv", "zamboni"])
def test_with_a_speed_of_zero_the_wheels_turn_and_the_car_stands(name):
    turn = DrivenCar(load_vehicle(name)).drive(3, 0.0, 0.25)
    assert turn.steering_rad[-1] == pytest.approx(0.25, abs=0.015)
    assert abs(turn.x_m[-1]) < 0.05


def test_a_rack_that_stalls_at_rest_says_so_and_is_no_fault():
    driver = DrivenCar(load_vehicle("suv"))
    driver.drive(5, 0.0, 0.58)
    assert driver.stack.view.steering.stalled
    assert driver.truth.steering_rad < 0.5
    assert not driver.status.faults


@pytest.mark.parametrize(("name", "fault"), [("suv", "rack_jam"), ("suv", "hand_on_wheel"), ("zamboni", "pot_open")])
def test_a_fault_of_torque_steering_stops_the_car(name, fault):
    driver = rolling(name)
    driver.car.faults.add(fault)
    driver.drive(4, 2.0, 0.2)
    assert driver.status.mode == "software_pause"
    assert driver.truth.at_rest


def test_with_one_of_two_sensors_broken_the_suv_steers_on_and_warns():
    driver = rolling("suv")
    driver.car.faults.add("pot_open")
    assert driver.drive(2, 2.0, 0.2).steering_rad[-1] == pytest.approx(0.2, abs=0.01)
    assert driver.status.mode == "autonomous"
    assert driver.status.warnings[0].startswith("pot_fallback")


def names_shown(driver, seconds, speed_mps, steering_rad=0.0):
    names = set()
    for _ in range(round(seconds / 0.02)):
        driver.drive(0.02, speed_mps, steering_rad)
        names |= {each.partition(":")[0] for each in driver.status.faults}
    return names - {"steering_fault"}


@pytest.mark.parametrize("name", ["suv", "zamboni"])
@pytest.mark.parametrize("speed_mps", [0.0, 0.4, 3.0])
@pytest.mark.parametrize("seed", range(3))
def test_a_hand_on_the_wheel_is_named_within_a_second_and_the_motor_lets_go(name, speed_mps, seed):
    driver = DrivenCar(load_vehicle(name), seed)
    driver.drive(3, speed_mps)
    driver.car.faults.add("hand_on_wheel")
    assert names_shown(driver, 1, speed_mps) == {"hand_on_wheel"}
    assert names_shown(driver, 1, speed_mps) == {"hand_on_wheel"}
    assert driver.stack.parts["steering"].output(driver.car.time_s).target == 0


@pytest.mark.parametrize("name", ["suv", "zamboni"])
@pytest.mark.parametrize("speed_mps", [0.4, -0.4, 3.0])
def test_a_jam_is_named_within_a_second_at_a_crawl_too(name, speed_mps):
    driver = rolling(name, speed_mps)
    driver.car.faults.add("rack_jam")
    assert names_shown(driver, 1, speed_mps, 0.2) == {"rack_jam"}


@pytest.mark.parametrize("speed_mps", [0.0, 0.1, 0.2, 0.4])
@pytest.mark.parametrize("noise_counts", [2, 8])
def test_tyres_that_stall_the_motor_are_neither_a_jam_nor_a_hand(speed_mps, noise_counts):
    driver = DrivenCar(changed("suv", simulation={"torque_steering": {"noise_counts": noise_counts}}))
    driver.drive(6, 0.0, 0.58)
    driver.drive(6, speed_mps, 0.58)
    driver.drive(6, speed_mps, -0.58)
    assert (driver.status.mode, driver.status.faults) == ("autonomous", [])


@pytest.mark.parametrize("name", ["f1tenth", "suv"])
def test_a_burst_keeps_its_name_when_it_ends_with_the_car_at_rest(name):
    driver = rolling(name)
    driver.car.faults.add("encoder_burst")
    assert names_shown(driver, 4, 2.0) == {"encoder_burst"}
