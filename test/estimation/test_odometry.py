import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.records.status import Mode
from tierod.signals.angles import wrap_angle


def assert_odometry_is_true(driver, run):
    pose, truth = driver.stack.view.odom.pose, driver.truth
    distance_m = np.sum(run.speed_mps) * 0.01
    assert driver.stack.parts["odometry"].distance_m == pytest.approx(distance_m, rel=0.01)
    assert math.dist((pose.x_m, pose.y_m), (truth.x_m, truth.y_m)) < 0.02 * abs(distance_m)
    assert abs(wrap_angle(pose.yaw_rad - truth.yaw_rad)) < 0.04
    assert run.odom_speed_mps[-1] == pytest.approx(truth.speed_mps, abs=0.2)


@pytest.mark.parametrize(("speed_mps", "steering_rad"), [(5, 0), (4, 0.15), (4, -0.15), (-1, 0.3), (-2, -0.3)])
def test_odometry_follows_the_truth(speed_mps, steering_rad):
    driver = DrivenCar()
    driver.drive(2, 0, steering_rad)
    run = driver.drive(10, speed_mps, steering_rad)
    assert run.speed_mps[-1] == pytest.approx(speed_mps, abs=0.2)
    assert_odometry_is_true(driver, run)


def test_an_upside_down_imu_is_corrected_by_its_setting():
    driver = DrivenCar(ecocar(imu={"rotation_rad": [math.pi, 0, 1]}))
    run = driver.drive(6, 3, 0.2)
    assert driver.car.sensors.imu.rate_radps[2] < -0.3
    assert_odometry_is_true(driver, run)


@pytest.mark.parametrize(
    "restamp",
    [
        pytest.param(lambda _: 7.0, id="stands still"),
        pytest.param(lambda stamp_s: stamp_s % 2, id="jumps back"),
        pytest.param(lambda stamp_s: stamp_s + 3600 * (stamp_s // 2), id="jumps ahead"),
        pytest.param(lambda stamp_s: round(stamp_s * 100) // 10 / 10, id="ticks at 10 Hz"),
    ],
)
def test_a_strange_clock_fools_neither_the_estimates_nor_the_watchdog(restamp):
    def change(sensors):
        for part in filter(None, (sensors.steering, sensors.brake, sensors.wheel, sensors.imu, sensors.status)):
            part.stamp_s = restamp(part.stamp_s)

    driver = DrivenCar()
    driver.tamper(change)
    run = driver.drive(7, 3, 0.1)
    assert run.speed_mps[-1] == pytest.approx(3, abs=0.2)
    assert_odometry_is_true(driver, run)
    silence = driver.run(0.5)
    assert silence.seconds_until(silence.brake_command_bar > 0) <= 0.2


@pytest.mark.parametrize(
    ("part", "field", "value"),
    [
        ("steering", "potentiometer_counts", [math.nan]),
        ("brake", "position", math.inf),
        ("wheel", "stamp_s", math.nan),
        ("imu", "rate_radps", (0, 0, math.nan)),
    ],
)
def test_a_few_invalid_readings_are_counted_and_many_stop_the_car(part, field, value):
    def spoil(sensors):
        if reading := getattr(sensors, part):
            setattr(reading, field, value)

    driver = DrivenCar()
    driver.drive(2, 1, 0.1)
    driver.tamper(spoil)
    driver.drive(0.1, 1, 0.1)
    driver.tamper(None)
    run = driver.drive(1.5, 1, -0.1)
    assert (run.odom_speed_mps[-1], run.speed_mps[-1]) == pytest.approx((1, 1), abs=0.25)
    assert run.steering_rad[-1] == pytest.approx(-0.1, abs=0.004)
    assert math.isfinite(driver.stack.view.odom.pose.x_m)
    assert "invalid values" in driver.status.warnings[0]
    driver.tamper(spoil)
    driver.drive(2, 1)
    assert driver.truth.at_rest
    assert driver.status.mode == Mode.SOFTWARE_PAUSE
