"""The real driver and python-can, over a pseudo-terminal, against the emulator and the plant."""

import math

import numpy as np
import pytest

from support.can_car import CanCar
from support.lockstep import changed
from tierod.records.commands import DriveCommand
from tierod.records.hardware import Pwm, Signals
from tierod.records.status import Mode

VEHICLES = ["ecocar", "suv", "zamboni", "f1tenth"]


@pytest.fixture
def start(tmp_path):
    cars = []

    def started(name="ecocar", **sections):
        driver = CanCar(changed(name, **sections), tmp_path)
        cars.append(driver.car)
        return driver

    yield started
    for car in cars:
        car.close()
        car.port.close()


def stops(driver):
    driver.wait_for(lambda: abs(driver.truth.speed_mps) < 0.01, 4, DriveCommand(3.0, 0.1))
    return driver.car.outputs.brake.position >= driver.vehicle.brake.failsafe_position - 0.005


@pytest.mark.parametrize("name", VEHICLES)
def test_each_kind_of_car_holds_its_speed_and_angle_within_the_stated_bus_load(start, name):
    driver = start(name)
    driver.drive(3.5, 2.0, 0.1)
    car = driver.car
    car.bytes_up = car.bytes_down = 0
    run = driver.drive(1.5, 2.0, 0.1)
    assert (driver.status.mode, driver.status.faults, driver.status.warnings) == (Mode.AUTONOMOUS, [], [])
    assert np.mean(run.speed_mps) == pytest.approx(2.0, abs=0.25)
    assert np.mean(run.odom_speed_mps) == pytest.approx(np.mean(run.speed_mps), abs=0.1)
    assert np.mean(run.steering_rad) == pytest.approx(0.1, abs=0.02)
    assert (car.bytes_up + car.bytes_down) / 22 / 1.5 < 900


@pytest.mark.parametrize("ticks", [None, 8])
def test_every_reading_arrives_as_the_plant_gave_it(start, ticks):
    driver = start(wheel_encoder={"wheel": "all", "ticks_per_turn": ticks})
    driver.drive(2, 3.0, 0.1)
    owners = set()
    for _ in range(25):
        driver.drive(0.02 - 0.01 * (driver.car.steps % 2), 3.0, -0.1)
        sent, got = driver.car.sensors, driver.car.reading
        assert got.steering.stamp_s == got.wheel.stamp_s == pytest.approx(sent.steering.stamp_s, abs=1e-6)
        got.steering.stamp_s = sent.steering.stamp_s
        assert got.steering == sent.steering
        assert (got.wheel.gear, got.wheel.tick_wheels) == (sent.wheel.gear, sent.wheel.tick_wheels)
        assert got.wheel.tick_ages_s == pytest.approx(sent.wheel.tick_ages_s, abs=6e-6)
        assert got.wheel.speeds_mps == pytest.approx(sent.wheel.speeds_mps, abs=0.003)
        assert got.imu.acceleration_mps2 == pytest.approx(sent.imu.acceleration_mps2, abs=0.0013)
        assert got.imu.rate_radps == pytest.approx(sent.imu.rate_radps, abs=0.00013)
        assert (got.brake.front_bar, got.brake.rear_bar, got.brake.position) == pytest.approx(
            (sent.brake.front_bar, sent.brake.rear_bar, sent.brake.position), abs=0.006
        )
        owners |= {*got.wheel.tick_wheels, *range(len(got.wheel.speeds_mps))}
    assert owners == {0, 1, 2, 3}


def test_reverse_lights_pwm_battery_and_button_get_through(start):
    driver = start("suv")
    car, bridge = driver.car, driver.stack.parts["bridge"]
    assert driver.drive(3, -1.0).odom_speed_mps[-1] == pytest.approx(-1.0, abs=0.2)
    bridge.on_signals(Signals(left=True, headlights=True, horn=True), car.time_s)
    bridge.on_pwm(Pwm([0.1, 0.2, 0.3, 0.4, 1.0]), car.time_s)
    driver.drive(0.05, -1.0)
    assert car.signals == Signals(left=True, headlights=True, horn=True)
    assert car.outputs.pwm == pytest.approx([0.1, 0.2, 0.3, 0.4, 1.0, 0, 0, 0])
    assert car.outputs.throttle.speed_mps == pytest.approx(-1.0)
    for presses in (9, 18):  # the four bits on the wire wrap
        car.button_presses = presses
        driver.wait_for(lambda n=presses: car.reading.status and car.reading.status.button_presses == n, 0.3)
    assert car.reading.status.battery_v == pytest.approx(car.sensors.status.battery_v, abs=0.006)
    driver.wait_for(lambda: not any(car.outputs.pwm), 0.6)


@pytest.mark.parametrize(
    ("fault", "mode"), [("estop", Mode.EMERGENCY_STOP), ("pause_switch", Mode.PAUSE), ("driver_override", Mode.MANUAL)]
)
def test_the_switches_act(start, fault, mode):
    driver = start("zamboni")
    driver.car.faults.add(fault)
    driver.wait_for(lambda: driver.status.mode == mode, 0.05)


def test_a_noisy_line_gives_a_warning_and_the_distance_stays_true(start):
    driver = start()
    driver.drive(2, 4.0)
    driver.car.faults.add("line_noise")
    run = driver.run(3, lambda time_s: DriveCommand(4.0, 0.1 * math.sin(2 * time_s)))
    assert set(run.mode) == {Mode.AUTONOMOUS}
    assert any("damaged or lost" in warning for warning in driver.status.warnings)
    assert driver.stack.view.odom.pose.x_m == pytest.approx(driver.truth.x_m, rel=0.01)
    assert np.mean(np.abs(run.steering_rad - run.steering_command_rad)) < 0.01
    driver.car.faults.clear()
    driver.wait_for(lambda: "damaged" not in str(driver.status.warnings), 3, DriveCommand(4.0))


@pytest.mark.parametrize("name", ["ecocar", "suv"])
def test_unplugging_stops_the_car_and_replugging_does_not_start_it(start, name):
    driver = start(name)
    driver.drive(2.5, 3.0, 0.1)
    driver.car.faults.add("unplugged")
    assert stops(driver)
    assert "the CAN adapter is lost" in driver.car.problem
    assert driver.truth.steering_rad < 0.13
    driver.car.faults.clear()
    driver.drive(0.02)
    driver.car.connect()
    assert max(abs(driver.drive(1, 3.0).speed_mps)) < 0.01
    assert driver.status.mode == Mode.SOFTWARE_PAUSE
    assert any(fault.startswith("hardware_lost") for fault in driver.status.faults)


def test_a_hung_computer_is_timed_out_and_not_obeyed_when_it_wakes(start):
    driver = start()
    driver.drive(2.5, 3.0)
    car = driver.car
    car.hung, since_s = True, car.time_s
    driver.wait_for(lambda: car.outputs.signals.left, 1)
    assert car.time_s - since_s == pytest.approx(0.41, abs=0.015)
    car.hung = False
    assert stops(driver)
    assert "missed its commands" in car.problem


def test_a_restarted_board_is_named_and_its_stepper_does_not_run_to_the_old_target(start):
    driver = start()
    driver.drive(2.5, 3.0, 0.12)
    driver.car.restart_board()
    driver.wait_for(lambda: driver.car.problem, 0.03)
    assert "has restarted" in driver.car.problem
    assert not driver.car.outputs.active
    driver.car.connect()
    run = driver.drive(2.5, 3.0, 0.12)
    assert max(abs(run.steering_rad - 0.12)) < 0.01
    assert run.speed_mps[-1] < 0.01


@pytest.mark.parametrize("name", ["ecocar", "suv"])
def test_closing_brakes_at_once_and_for_good(start, name):
    driver = start(name)
    driver.drive(2, 3.0, 0.1)
    driver.car.close()
    driver.drive(0.01)
    outputs = driver.car.outputs
    assert (outputs.throttle.throttle, outputs.steering.engaged) == (0, name == "ecocar")
    assert outputs.brake.position == pytest.approx(driver.vehicle.brake.failsafe_position)
    assert stops(driver)


def test_closing_does_not_brake_a_driver_in_manual_mode(start):
    driver = start("zamboni")
    driver.wait_for(lambda: driver.car.outputs.active)
    driver.stack.modes.disengage()
    driver.wait_for(lambda: not driver.car.outputs.active)
    driver.car.close()
    driver.run(0.6)
    assert (driver.car.outputs.active, driver.car.outputs.brake.position) == (False, 0)
