"""The Phidget's driver beside the CAN board's, with a double of the library that turns the simulated rack."""

import importlib
import inspect
import math
import sys
import threading

import numpy as np
import pytest
from Phidget22.ErrorCode import ErrorCode
from Phidget22.ErrorEventCode import ErrorEventCode

from support.can_car import CanCar
from support.lockstep import ecocar
from support.phidget import AtOnce, FakeController, FakeStepper
from tierod.errors import DeviceError
from tierod.hardware import phidget
from tierod.hardware.can_board.driver import PhidgetDriver
from tierod.hardware.phidget import StepCount
from tierod.records.commands import DriveCommand
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.status import Mode

LIBRARY = importlib.import_module("Phidget22.Devices.Stepper")
RealStepper = LIBRARY.Stepper


def with_phidget(**settings):
    return ecocar(can_board={"phidget": {"current_limit_a": 2.8, **settings}})


def opened(**settings):
    vehicle = with_phidget(**settings)
    return phidget.PhidgetStepper(vehicle.can_board.phidget, vehicle.steering.stepper, lambda: 0.0)


@pytest.fixture
def controller(phidget_library, monkeypatch):
    device = FakeController()
    monkeypatch.setattr(LIBRARY, "Stepper", lambda: FakeStepper(device))
    return device


@pytest.fixture
def start(controller, monkeypatch, tmp_path):
    monkeypatch.setattr(phidget, "ThreadPoolExecutor", AtOnce)
    cars = []

    def started(**settings):
        driver = CanCar(with_phidget(**settings), tmp_path, controller)
        cars.append(driver.car)
        return driver

    yield started
    for car in cars:
        car.close()
        car.port.close()


def slalom(time_s):
    return DriveCommand(3.0, 0.15 * math.sin(2 * time_s))


def test_the_double_and_the_codes_are_the_real_librarys():
    methods = {name: method for name, method in vars(FakeStepper).items() if not name.startswith("_")}
    for name, method in methods.items():
        assert list(inspect.signature(method).parameters) == list(
            inspect.signature(getattr(RealStepper, name)).parameters
        )
    codes = [phidget.TIMED_OUT, phidget.ACCESS, phidget.BUSY, phidget.UNSUPPORTED, phidget.UNKNOWN_VALUE]
    names = ["TIMEOUT", "ACCESS", "BUSY", "UNSUPPORTED", "UNKNOWNVAL", "FAILSAFE"]
    assert [*codes, phidget.IN_FAILSAFE] == [getattr(ErrorCode, f"EPHIDGET_{name}") for name in names]
    events = ["DISPATCH", "OK", "OVERRUN", "PACKETLOST", "WRAP"]
    assert list(phidget.HARMLESS_EVENTS) == [getattr(ErrorEventCode, f"EEPHIDGET_{name}") for name in events]


@pytest.mark.parametrize(("interval_ms", "failsafe_s"), [(8, None), (100, 0.5)], ids=["1067", "STC1000"])
def test_it_steers_a_slalom_and_steps_with_no_false_alarm(controller, start, interval_ms, failsafe_s):
    controller.least_interval_ms, controller.has_failsafe = interval_ms, bool(failsafe_s)
    driver = start(failsafe_s=failsafe_s, serial_number=4711, hub_port=2)
    assert (controller.channel.local, controller.channel.serial_number, controller.channel.hub_port) == (True, 4711, 2)
    assert (controller.current_limit, controller.acceleration, controller.failsafe_s) == (2.8, 1e6, failsafe_s)
    run = driver.run(4, slalom).after(1)
    assert np.mean(np.abs(run.steering_rad - run.steering_command_rad)) < math.radians(0.35)
    for angle_rad in (-0.2, 0.2, 0.0):
        assert driver.drive(0.9, 3.0, angle_rad).steering_rad[-1] == pytest.approx(angle_rad, abs=0.005)
    assert (driver.status.mode, driver.status.faults, driver.status.warnings) == (Mode.AUTONOMOUS, [], [])


@pytest.mark.parametrize("fault", ["skipped_steps", "steering_encoder", "rack_jam"])
def test_a_slow_controllers_faults_still_stop_the_car(start, fault):
    driver = start()
    driver.run(1, slalom)
    driver.car.faults.add(fault)
    assert driver.run(1, slalom).mode[-1] == Mode.SOFTWARE_PAUSE


def test_the_encoder_stands_in_for_late_reports_but_not_for_good():
    count = StepCount(0.1, 2.0)
    forced = [count.update(500, ticks, True, True) for ticks in [0] * 30 + [100] * 14]
    assert forced == [500] * 30 + [700] * 12 + [500] * 2
    assert [count.update(900, ticks, True, prompt=False) for ticks in (150, 200, 250)] == [600, 700, 800]
    assert [count.update(900, ticks, True, prompt=True) for ticks in (300, 350)] == [900, 1000]


def test_a_backlog_of_readings_is_no_steering_fault(controller, start):
    controller.least_interval_ms = 8
    driver = start()
    driver.run(1.5, slalom)
    driver.car.hung = True
    driver.run(0.1, lambda time_s: slalom(1.5 + time_s))
    driver.car.hung = False
    # From now on every reading is 0.1 s old, for the lockstep loop takes only one a step.
    assert driver.run(0.3, lambda time_s: slalom(1.6 + time_s)).mode[-1] == Mode.AUTONOMOUS


def test_unplugging_it_stops_the_car_and_replugging_moves_nothing(controller, start):
    driver = start()
    driver.drive(2, 3.0, 0.12)
    controller.unplug()
    controller.plugged_in = True
    driver.wait_for(lambda: driver.car.outputs.brake.position > 0.8, 0.03)
    assert "the Phidget stepper is unplugged" in driver.car.problem
    driver.car.connect()
    run = driver.drive(2.5, 3.0, 0.12)
    assert max(abs(run.steering_rad - 0.12)) < 0.01
    assert run.speed_mps[-1] < 0.01
    assert driver.status.mode == Mode.SOFTWARE_PAUSE


def test_a_hung_computer_lets_the_failsafe_release_the_motor(controller, start):
    driver = start()
    driver.drive(1, 1.0)
    assert controller.engaged
    driver.car.hung = True
    driver.wait_for(lambda: not controller.engaged, 0.52)
    driver.car.hung = False
    driver.wait_for(lambda: driver.car.problem, 0.03)
    assert "failsafe" in driver.car.problem.lower()


def test_manual_mode_and_closing_release_the_motor(controller, start):
    driver = start()
    driver.wait_for(lambda: controller.engaged, command=DriveCommand())
    driver.stack.modes.disengage()
    driver.wait_for(lambda: not controller.engaged)
    assert driver.engage().success
    driver.wait_for(lambda: controller.engaged, command=DriveCommand())
    driver.car.close()
    assert (controller.engaged, controller.channel) == (False, None)


def test_a_stuck_call_holds_up_no_write_and_counts_as_a_loss(controller):
    stepper, released = opened(), threading.Event()
    controller.channel.setEngaged = lambda _: released.wait(30)
    for _ in range(phidget.STUCK_READINGS):
        stepper.write(SteeringOutput(True, 100, 1000))
        stepper.complete(SteeringFeedback(0.0, [512], 0, 0, False))
    with pytest.raises(DeviceError, match="does not answer"):
        stepper.complete(SteeringFeedback(0.0, [512], 0, 0, False))
    released.set()
    stepper.close()


@pytest.mark.parametrize(
    ("settings", "cure"), [({"current_limit_a": 5}, "current_limit_a is 5, but this Phidget allows 4"), ({}, "to null")]
)
def test_what_the_controller_cannot_do_is_refused(controller, settings, cure):
    controller.has_failsafe = False
    with pytest.raises(DeviceError, match=cure):
        opened(**settings)
    assert controller.channel is None


def test_a_missing_device_or_permission_gives_the_cure(controller, monkeypatch, tmp_path):
    controller.plugged_in = False
    monkeypatch.setattr(phidget, "USB_DEVICES", tmp_path)
    monkeypatch.setattr(phidget, "USB_NODES", tmp_path)
    with pytest.raises(DeviceError, match="no Phidget is on USB"):
        opened()
    with pytest.raises(DeviceError, match="no Phidget is on USB"):
        PhidgetDriver.check_port(with_phidget(), "/dev/null")
    (tmp_path / "1-2").mkdir()
    for name, text in (("idVendor", "06c2\n"), ("busnum", "1\n"), ("devnum", "7\n")):
        (tmp_path / "1-2" / name).write_text(text)
    with pytest.raises(DeviceError, match=r"001/007: no permission.*/etc/udev/rules.d"):
        opened()
    (tmp_path / "001").mkdir()
    (tmp_path / "001" / "007").touch()
    with pytest.raises(DeviceError, match="no stepper answers"):
        opened()


def test_a_missing_library_gives_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "Phidget22.Devices.Stepper", None)
    with pytest.raises(DeviceError, match="pip install phidget22"):
        opened()
