import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.control.steering.rack_servo import next_target, stepper_speed
from tierod.records.commands import DriveCommand
from tierod.records.hardware import SteeringFeedback

STEERING = ecocar().steering


def skipped_steps(recording):
    last = recording.stepper[-1]
    return abs(last.stepper_steps - last.encoder_ticks * STEERING.stepper.steps_per_tick)


@pytest.mark.parametrize(
    ("moving", "error_steps", "target"),
    [(False, 99, 1000), (False, -101, 899), (True, 399, 1000), (True, 401, 1401), (True, -401, 599)],
)
def test_the_target_changes_only_beyond_the_dead_band(moving, error_steps, target):
    feedback = SteeringFeedback(0.0, 512, 1000, 0, moving)
    assert next_target(STEERING, 1000, feedback, error_steps) == target


@pytest.mark.parametrize(("speed_mps", "steps_per_s"), [(0.4, 10_000), (2, 22_000), (-2, 22_000), (20, 94_656)])
def test_the_motors_speed_follows_equation_4_4(speed_mps, steps_per_s):
    assert stepper_speed(STEERING, 10_000, speed_mps) == steps_per_s


@pytest.mark.parametrize("motor", [False, True])
@pytest.mark.parametrize("potentiometer", [False, True])
def test_the_wheels_turn_at_rest_and_do_not_hunt_however_they_are_wired(motor, potentiometer):
    vehicle = ecocar(steering={"stepper": {"reversed": motor}, "potentiometer": {"reversed": potentiometer}})
    run = DrivenCar(vehicle).drive(6, 0.0, 0.2)
    held = run.after(1.5)
    assert held.steering_rad == pytest.approx(0.2, abs=math.radians(0.2))
    assert held.reported_steering_rad == pytest.approx(held.steering_rad, abs=math.radians(0.2))
    assert len({each.stepper_steps for each in held.stepper}) == 1
    assert run.reported_rate_radps[40] == pytest.approx(np.gradient(run.steering_rad, 0.01)[40], rel=0.05)
    assert not run.speed_mps.any()


@pytest.mark.parametrize(("speed_mps", "angles_rad"), [(0, (0.02, -0.3, 0.3)), (10, (0.03, -0.05, 0.0))])
def test_a_step_is_neither_overshot_nor_skipped(speed_mps, angles_rad):
    driver = DrivenCar()
    driver.drive(1.4 * speed_mps, speed_mps)
    for angle_rad in angles_rad:
        way = np.sign(angle_rad - driver.truth.steering_rad)
        run = driver.drive(2.5, speed_mps, angle_rad)
        assert max(way * (run.steering_rad - angle_rad)) < math.radians(0.25)
        assert run.steering_rad[-1] == pytest.approx(angle_rad, abs=math.radians(0.2))
    assert skipped_steps(run) < 4


def test_no_step_is_skipped_in_a_slalom_up_to_top_speed_and_braking_to_rest():
    driver = DrivenCar()
    driver.run(14, lambda t: DriveCommand(10, math.copysign(0.05, math.sin(7 * t))))
    run = driver.run(6, lambda t: DriveCommand(0, math.copysign(0.1, math.sin(10 * t))))
    assert driver.truth.at_rest
    assert skipped_steps(run) < 4


@pytest.mark.parametrize(("asked_radps", "rate_radps"), [(0.1, 0.1), (-0.1, 0.1), (0, 0.3), (9, 0.3)])
def test_the_steering_rate_is_the_one_asked_for_or_the_fastest_that_is_safe(asked_radps, rate_radps):
    angles_rad = DrivenCar().drive(0.8, 0.0, 0.3, steering_rate_radps=asked_radps).steering_rad
    assert (angles_rad[70] - angles_rad[20]) / 0.5 == pytest.approx(rate_radps, rel=0.04)


def test_a_curvature_is_driven_as_that_curvature():
    run = DrivenCar().drive(8, 4, curvature_per_m=0.1).after(6)
    assert np.mean(run.yaw_rate_radps / run.speed_mps) == pytest.approx(0.1, rel=0.03)
