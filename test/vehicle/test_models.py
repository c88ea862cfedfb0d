import math

import pytest

from support.lockstep import ecocar
from tierod.vehicle.models.bicycle import SteadyCornering
from tierod.vehicle.models.forces import brush_force, drag_force, rolling_force, wheel_torque

CAR = ecocar()
RACK = CAR.steering.rack.geometry()


def test_the_arms_rest_at_jensens_angle():
    assert math.degrees(RACK.rest_arm_angle_rad) == pytest.approx(3.1543, abs=5e-5)


@pytest.mark.parametrize(
    ("travel_m", "degrees"), [(-0.03, (14.017, 13.516)), (-0.01, (4.570, 4.513)), (0.03, (-13.516, -14.017))]
)
def test_travel_gives_jensens_wheel_angles(travel_m, degrees):
    assert [math.degrees(angle) for angle in RACK.wheel_angles(travel_m)] == pytest.approx(degrees, abs=5e-4)


def test_an_angle_gives_jensens_travel():
    assert RACK.travel(math.radians(10)) == pytest.approx(-0.021919, abs=5e-7)


def test_angle_and_travel_undo_each_other_from_lock_to_lock():
    # The paper averages the two wheels each way, so the inverse is not exact.
    angles = [step / 100 for step in range(-30, 31)]
    assert [RACK.angle(RACK.travel(angle)) for angle in angles] == pytest.approx(angles, abs=math.radians(0.02))


def test_the_centre_slope_is_the_corrected_one_and_the_true_derivative():
    assert RACK.centre_slope_rad_per_m == pytest.approx(-7.916, abs=5e-4)
    assert RACK.centre_slope_rad_per_m == pytest.approx(RACK.angle(1e-6) / 1e-6)


def test_the_stepper_has_jensens_step_and_speed():
    stepper = CAR.steering.stepper
    assert 100 * stepper.travel_per_step_m == pytest.approx(0.0003, rel=0.002)
    assert stepper.max_speed_steps_per_s == pytest.approx(116 / 60 * stepper.gear_ratio * stepper.microsteps_per_turn)


@pytest.mark.parametrize(("attack_rad", "area_m2"), [(0, 0.14), (0.26, 0.2), (-0.26, 0.2), (1.571, 1.6), (3.141, 0.3)])
def test_drag_opposes_the_motion_with_the_area_of_its_angle(attack_rad, area_m2):
    cos, sin = math.cos(attack_rad), math.sin(attack_rad)
    size_n = 0.5 * 1.2 * area_m2 * 10**2
    assert drag_force(CAR.resistance, 10 * cos, 10 * sin) == pytest.approx((-size_n * cos, -size_n * sin))


@pytest.mark.parametrize("radial_mps2", [0, 4, -4])
def test_rolling_resistance_follows_equation_2_10(radial_mps2):
    beta = 0.0425 * abs(radial_mps2)
    coefficient = 0.001 * beta**2 + 0.002 * beta + 0.0015
    assert rolling_force(CAR.resistance, 196, radial_mps2) == pytest.approx(coefficient * 196 * 9.81)


@pytest.mark.parametrize(
    ("wheel_radps", "torque_nm"), [(0, 20 * 2), (15, 20 * 2.5), (-15, 20 * 2.5), (30, 10 * 2.5), (55, 22.5), (61, 0)]
)
def test_a_torque_curve_slips_its_clutch_shifts_up_and_runs_out(wheel_radps, torque_nm):
    curve = {"engine_speeds_radps": [200, 400, 600], "torques_nm": [2, 3, 2]}
    curve |= {"gear_ratios": [20, 10], "shift_up_radps": 500}
    assert wheel_torque(ecocar(drive={"torque_nm": None, "curve": curve}).drive, wheel_radps) == pytest.approx(
        torque_nm
    )


def test_a_tyre_is_linear_at_first_and_saturates_at_its_grip():
    forces = [brush_force(step / 100, 10_000, 900) for step in range(-50, 51)]
    assert forces == sorted(forces)
    assert (forces[0], forces[-1]) == (-900, 900)
    assert brush_force(1e-6, 10_000, 900) == pytest.approx(0.01, rel=1e-4)


@pytest.mark.parametrize("speed_mps", [-2, 0, 10])
def test_curvature_and_steering_angle_undo_each_other(speed_mps):
    cornering = SteadyCornering(CAR.chassis, CAR.tyres)
    assert cornering.curvature(cornering.steering_angle(0.1, speed_mps), speed_mps) == pytest.approx(0.1)
