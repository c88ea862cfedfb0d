import math

import pytest

from support.lockstep import DrivenCar, changed
from tierod.records.hardware import Pwm
from tierod.records.status import Mode


def reporting(driver, **fields):
    def change(sensors):
        for name, value in fields.items() if sensors.status else ():
            setattr(sensors.status, name, value)

    driver.tamper(change)


def test_a_low_battery_warns_but_a_dip_does_not():
    driver = DrivenCar()
    reporting(driver, battery_v=10.5)
    driver.drive(2.5, 2.0)
    driver.tamper(None)
    driver.drive(0.5, 2.0)
    assert (driver.status.mode, driver.status.warnings) == (Mode.AUTONOMOUS, [])
    driver.car.faults.add("battery_low")
    driver.drive(3.5, 2.0)
    assert (driver.status.mode, driver.status.warnings) == (
        Mode.AUTONOMOUS,
        ["battery_low: the battery is low, at 11.7 V"],
    )


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"battery_v": 10.5}, "battery_empty: the battery is empty, at 10.5 V"),
        ({"fault": "hot"}, "hardware_fault: hot"),
    ],
)
def test_a_fault_of_the_hardware_stops_the_car_until_it_has_passed_and_is_reset(fields, fault):
    driver = DrivenCar()
    driver.drive(1, 1.5)
    reporting(driver, **fields)
    driver.drive(5.5, 1.5)
    assert (driver.status.faults, driver.truth.speed_mps) == ([fault], 0)
    driver.stack.modes.reset_faults()
    driver.drive(0.5)
    assert not driver.engage().success
    driver.tamper(None)
    driver.drive(0.5)
    assert not driver.engage().success
    driver.stack.modes.reset_faults()
    driver.drive(0.5)
    assert driver.engage().success


def test_pwm_outputs_go_off_when_their_sender_stops_and_bad_duties_are_refused():
    driver = DrivenCar()
    bridge = driver.stack.parts["bridge"]
    for duties in ([0.25, 1.0], [math.nan], [1.5]):
        bridge.on_pwm(Pwm(duties), driver.car.time_s)
    driver.drive(0.3)
    assert bridge.actuation(driver.car.time_s).pwm == [0.25, 1.0]
    assert "pwm" in driver.status.warnings[0]
    driver.drive(0.3)
    assert bridge.actuation(driver.car.time_s).pwm == []


@pytest.mark.parametrize("name", ["ecocar", "suv", "f1tenth"])
def test_a_car_that_stopped_while_its_sensors_were_unheard_drives_on_with_no_false_fault(name):
    driver = DrivenCar(changed(name))
    driver.drive(6, 4.0, 0.1)
    driver.car.faults.add("sensor_loss")
    driver.wait_for(lambda: driver.truth.at_rest)
    faults = driver.status.faults
    driver.car.faults.clear()
    driver.drive(1)
    assert driver.status.faults == [each.replace("has gone silent", "was silent, and is back") for each in faults]
    driver.stack.modes.reset_faults()
    driver.drive(2.5)
    assert driver.engage().success
    driver.drive(6, 4.0, 0.1)
    assert (driver.status.mode, driver.status.faults) == (Mode.AUTONOMOUS, [])
