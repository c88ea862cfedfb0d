"""The whole stack in lockstep, through the driver, a pseudo-terminal and the emulator to the plant."""

from random import Random

import pytest

from support.lockstep import changed
from support.vesc import VescCar
from tierod.records.hardware import ImuSample
from tierod.records.status import Mode


def car(**emulator):
    return changed("f1tenth", vesc={"emulator": emulator})


def codes(lines):
    return [line.partition(":")[0] for line in lines]


@pytest.mark.parametrize("gain", [4614, -4214])
def test_command_truth_and_odometry_agree_through_noise_whichever_way_the_motor_turns(gain, tmp_path):
    with VescCar(changed("f1tenth", vesc={"erpm_per_mps": gain}), tmp_path) as driver:
        driver.car.faults.add("line_noise")
        for speed_mps in (2.0, -1.0):
            steady = driver.drive(4.5, speed_mps, 0.1).after(4)
            assert steady.speed_mps.mean() == pytest.approx(speed_mps, abs=0.06)
            assert steady.odom_speed_mps.mean() == pytest.approx(speed_mps, abs=0.06)
            assert steady.yaw_rate_radps.mean() * speed_mps > 0
        assert (driver.status.faults, driver.status.warnings) == ([], [])
        assert abs(driver.run(1.0).speed_mps[-1]) < 0.01


def test_a_car_without_an_imu_drives_with_a_warning(tmp_path):
    with VescCar(car(has_imu=False), tmp_path) as driver:
        driver.drive(3, 1.5, 0.2)
        assert (driver.status.mode, codes(driver.status.warnings)) == (Mode.AUTONOMOUS, ["no_imu"])
        pose, truth = driver.stack.view.odom.pose, driver.truth
        assert truth.yaw_rad > 1.5
        assert pose.yaw_rad == pytest.approx(truth.yaw_rad, rel=0.2)


@pytest.mark.parametrize(("shake", "warnings"), [(0.02, ["on_stand"]), (0.0, ["no_imu", "on_stand"])])
def test_wheels_that_spin_on_a_stand_are_no_fault(shake, warnings, tmp_path):
    noise = Random(0)

    def on_a_stand(sensors):
        x, y, z = (noise.gauss(0, shake) for _ in "xyz")
        sensors.imu = sensors.imu and ImuSample(sensors.imu.stamp_s, (x, y, 9.81 + z), (0.0, 0.0, z / 10))

    vehicle = car()
    vehicle.safety.on_stand = True
    with VescCar(vehicle, tmp_path) as driver:
        driver.tamper(on_a_stand)
        assert driver.drive(4, 2.0, 0.2).after(3.5).odom_speed_mps.mean() == pytest.approx(2, abs=0.1)
        driver.drive(2, 0.0)
        assert (driver.status.faults, codes(driver.status.warnings)) == ([], warnings)


def test_once_unplugged_only_the_vescs_own_settings_stop_the_car(tmp_path):
    def speed_after_unplugging(vehicle):
        with VescCar(vehicle, tmp_path) as driver:
            driver.drive(2.5, 2.0)
            warnings = driver.status.warnings
            driver.pull_the_cable()
            return driver.run(1.2).speed_mps[-1], warnings

    assert speed_after_unplugging(car()) == (pytest.approx(0, abs=0.01), [])
    speed_mps, (warning,) = speed_after_unplugging(car(timeout_s=1, timeout_brake_current_a=0))
    assert speed_mps > 1.5
    assert "drives on for 1 s, then brakes with 0 A. Set Timeout" in warning


def test_a_speed_below_the_vescs_minimum_is_explained(tmp_path):
    with VescCar(car(), tmp_path) as driver:
        assert abs(driver.drive(2.5, 0.1).speed_mps).max() < 0.01
        assert "461 ERPM" in driver.status.warnings[0]


def test_a_motor_that_never_turns_is_a_fault(tmp_path):
    def blocked(sensors):
        if sensors.wheel:
            sensors.wheel.speeds_mps = [0.0]
        sensors.imu = None

    with VescCar(car(has_imu=False), tmp_path) as driver:
        driver.tamper(blocked)
        assert driver.drive(5, 2.0).throttle[-1] == 0
        assert codes(driver.status.faults) == ["no_motion"]
