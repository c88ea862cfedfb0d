import json
import math
import re
from random import Random

import numpy as np
import pytest
from pydantic import ValidationError

from support.lockstep import DrivenCar, ecocar
from tierod.estimation.imu import ImuCorrector
from tierod.records.commands import DriveCommand
from tierod.records.hardware import ImuSample
from tierod.records.reports import SteeringReport, WheelSpeed
from tierod.records.status import HEALTHY, Mode
from tierod.vehicle.calibrations import ImuCalibration

AT_AXLE = {"position_m": [0, 0, 0.3]}


def feed(imu, seconds, force=(0, 0, 9.81), yaw_radps=0.0, speed_mps=0.0, steering_rad=0.0):
    """Steady readings with noise, at uneven steps."""
    noise, now, samples = Random(1), imu.latest.stamp_s, []
    end_s = now + seconds
    while (now := now + noise.uniform(0.01, 0.04)) < end_s:
        imu.on_wheel_speed(WheelSpeed(now, speed_mps), now)
        imu.on_steering(SteeringReport(angle_rad=steering_rad), now)
        felt = tuple(noise.gauss(each, 0.3) for each in force)
        samples.append(imu.on_sample(ImuSample(now, felt, (0, 0, noise.gauss(yaw_radps, 0.005))), now))
    return np.array([each.acceleration_mps2 for each in samples])


def test_one_noisy_sample_after_a_gap_does_not_make_the_imu_seem_turned():
    imu = ImuCorrector(ecocar())
    for step in [0, 1, *range(24, 200)]:
        time_s, now = 0.02 * step, 0.005 * step  # a busy computer, whose simulated time lags
        force = (0.8, -0.8, 9.81) if step == 24 else (0.8 * (time_s > 0.7), 0, 9.81 + 1e-6 * step)
        imu.on_wheel_speed(WheelSpeed(time_s, 0.8 * max(0, time_s - 0.9)), now)
        imu.on_steering(SteeringReport(time_s), now)
        imu.on_sample(ImuSample(time_s, force, (0, 0, 0)), now)
        assert imu.condition(now).code != "imu_axes"


def slalom(time_s):
    return DriveCommand(4.0 if time_s < 6 else 2.0, 0.15 * math.sin(1.5 * time_s) * (time_s > 2))


@pytest.mark.parametrize(("name", "noise"), [("none", 0.3), ("moving_average", 0.17), ("kalman", 0.21)])
def test_a_filter_lessens_the_noise_and_keeps_the_level(name, noise):
    ahead = feed(ImuCorrector(ecocar(imu={"filter": name})), 10, (1, 0, 9.76))[:, 0]
    assert (ahead.mean(), ahead.std()) == pytest.approx((1, noise), abs=0.04)


@pytest.mark.parametrize("name", ["none", "madgwick"])
def test_the_car_stays_level_in_a_long_bend_and_under_braking(name):
    driver, tilts = DrivenCar(ecocar(imu={"filter": name})), []
    driver.run(1)
    for speed_mps in [6] * 40 + [0] * 8:
        driver.drive(0.5, speed_mps, 0.2)
        tilts.append(driver.stack.parts["imu"].attitude.angles_rad[:2])
    assert np.degrees(np.abs(tilts)).max() < 1.5
    assert driver.status.mode == Mode.AUTONOMOUS


def test_a_side_slope_is_roll_and_not_acceleration():
    imu = ImuCorrector(ecocar())
    sideways = feed(imu, 5, (0, 9.81 * math.sin(0.1), 9.81 * math.cos(0.1)))[50:, 1]
    assert imu.attitude.angles_rad[0] == pytest.approx(0.1, abs=0.01)
    assert sideways.mean() == pytest.approx(0, abs=0.05)


def test_biases_that_appear_on_a_straight_are_learnt_and_a_steering_offset_is_not():
    imu = ImuCorrector(ecocar(imu=AT_AXLE))
    feed(imu, 5)
    feed(imu, 30, speed_mps=3, steering_rad=0.004)
    assert imu.biases.rate_radps[2] == pytest.approx(0, abs=0.001)
    feed(imu, 150, (0, 0.3, 9.81), 0.005, 3, 0.004)
    assert imu.biases.rate_radps[2] == pytest.approx(0.005, abs=0.0015)
    assert imu.biases.force_mps2[1] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize(("yaw_radps", "steering_rad"), [(0.5, 0.17), (1.2, -0.3)], ids=["gripping", "drifting"])
def test_an_endless_circle_moves_no_bias_and_raises_no_alarm(yaw_radps, steering_rad):
    imu = ImuCorrector(ecocar(imu=AT_AXLE))
    sideways = feed(imu, 60, (0, 5 * yaw_radps, 9.81), yaw_radps, 5, steering_rad)[-500:, 1]
    assert imu.biases.rate_radps == imu.biases.force_mps2 == (0, 0, 0)
    assert sideways.mean() == pytest.approx(5 * yaw_radps, abs=0.15)
    assert imu.condition(imu.latest.stamp_s) is HEALTHY


def test_reversing_raises_no_alarm():
    driver = DrivenCar()
    driver.run(10, lambda time_s: DriveCommand(-2.0, 0.25 * math.sin(time_s)))
    assert driver.status.mode == Mode.AUTONOMOUS


@pytest.mark.parametrize(
    "truth",
    [
        {"acceleration_unit": "g"},
        {"rate_unit": "degps"},
        {"rotation_rad": [math.pi, 0, 0]},
        {"rotation_rad": [math.pi / 2, 0, 0]},
        {"rotation_rad": [0, 0, math.pi / 2]},
        {"rotation_rad": [0, 0, math.pi]},
        {"rate_signs": [1, 1, -1]},
        {"acceleration_signs": [1, -1, 1]},
    ],
    ids=str,
)
def test_a_wrong_imu_stops_the_car_and_the_named_setting_corrects_it(truth):
    right = {"rotation_rad": [0, 0, 0], "acceleration_unit": "mps2", "rate_unit": "radps"}
    simulation = {"imu": right | {"rate_signs": [1, 1, 1], "acceleration_signs": [1, 1, 1]} | truth}
    # The motion monitor would stop the car before a bend is fast enough to tell the gyroscope from the steering.
    driver = DrivenCar(ecocar(simulation=simulation, safety={"on_stand": "rate_signs" in truth}), engaged=False)
    driver.run(12, slalom)
    assert driver.status.mode != Mode.AUTONOMOUS
    assert not driver.engage().success
    named = re.findall(r"imu\.(\w+) to (\[.*?\]|\w+)", driver.stack.parts["imu"].condition(driver.car.time_s).detail)
    settings = {key: json.loads(value) if "[" in value else value for key, value in named}
    assert truth.keys() <= settings.keys()
    driver = DrivenCar(ecocar(imu=settings, simulation=simulation))
    driver.run(10, slalom)
    assert driver.status.mode == Mode.AUTONOMOUS


def test_a_calibration_with_an_impossible_bias_is_refused():
    with pytest.raises(ValidationError, match="rate_bias_radps"):
        ImuCalibration(acceleration_bias_mps2=[0, 0, 0], rate_bias_radps=[0, 0, 1])
