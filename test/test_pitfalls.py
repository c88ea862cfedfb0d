"""Mistakes that are common in software of this kind, tried on the whole stack with each kind of actuator."""

import math

import numpy as np
import pytest

from support.lockstep import DrivenCar, changed
from tierod.records.status import Mode
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario


def engaged(name, **sections):
    return DrivenCar(changed(name, safety={"neutral_interlock_s": 0}, **sections))


@pytest.mark.parametrize(("name", "seconds"), [("ecocar", 6), ("suv", 6), ("f1tenth", 2)])
def test_full_reverse_at_full_lock_leaves_odometry_negative_and_the_observers_sensible(name, seconds):
    driver = engaged(name)
    driver.drive(seconds, -100, 100)
    truth, odom, slip = driver.truth, driver.stack.view.odom, driver.stack.view.slip
    assert (driver.status.mode, driver.status.faults) == (Mode.AUTONOMOUS, [])
    assert truth.speed_mps < -1
    assert truth.steering_rad == pytest.approx(driver.vehicle.steering.max_angle_rad, rel=0.1)
    assert (odom.speed_mps, odom.yaw_rate_radps) == pytest.approx((truth.speed_mps, truth.yaw_rate_radps), rel=0.15)
    assert math.dist((odom.pose.x_m, odom.pose.y_m), (truth.x_m, truth.y_m)) < 0.5
    assert slip.sideslip_rad == pytest.approx(truth.sideslip_rad(driver.vehicle.chassis.cg_to_rear_m), abs=0.06)


def test_a_small_car_that_spins_in_reverse_stays_finite_and_drives_on():
    driver = engaged("f1tenth")
    spin = driver.drive(8, -100, 100)
    assert spin.speed_mps.max() > 0.1
    assert np.isfinite([spin.x_m, spin.yaw_rate_radps, spin.odom_speed_mps]).all()
    after = driver.drive(4, -1)
    assert (after.speed_mps[-1], after.odom_speed_mps[-1]) == pytest.approx((-1, -1), abs=0.15)
    assert driver.stack.view.slip.sideslip_rad == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("name", ["f1tenth", "suv"])
@pytest.mark.parametrize("fresh_rad", [None, -0.1])
def test_an_emergency_stop_keeps_the_arc_or_obeys_fresh_steering_with_a_servo_or_a_torque_motor(name, fresh_rad):
    driver = engaged(name)
    before_rad = driver.drive(3.5, 3, 0.1).steering_rad[-1]
    driver.stack.estop(True)
    run = driver.run(2) if fresh_rad is None else driver.drive(2, 3, fresh_rad)
    assert driver.truth.at_rest
    if fresh_rad is None:
        assert run.steering_rad == pytest.approx(before_rad, abs=0.01)
    else:
        assert run.steering_rad[-1] == pytest.approx(fresh_rad, abs=0.02)


@pytest.mark.parametrize(("asked_mps3", "jerk_mps3"), [(0, 0.5), (0.2, 0.2), (-0.2, 0.2)])
def test_a_jerk_of_zero_is_the_vehicles_limit_and_any_other_a_magnitude(asked_mps3, jerk_mps3):
    run = engaged("f1tenth", limits={"max_jerk_mps3": 0.5}).drive(3, 5, jerk_mps3=asked_mps3)
    assert run.speed_mps[-1] == pytest.approx(jerk_mps3 * 3**2 / 2, abs=0.25)


@pytest.mark.parametrize(
    ("part", "field", "value"),
    [
        ("wheel", "speeds_mps", [math.nan]),
        ("wheel", "speeds_mps", [-math.inf]),
        ("imu", "acceleration_mps2", (math.inf, math.nan, 9.81)),
    ],
)
def test_a_speed_or_an_acceleration_that_is_not_finite_is_counted_and_poisons_nothing(part, field, value):
    def spoil(sensors):
        if reading := getattr(sensors, part):
            setattr(reading, field, value)

    driver = engaged("f1tenth")
    driver.drive(1, 1, 0.1)
    driver.tamper(spoil)
    driver.drive(0.1, 1, 0.1)
    driver.tamper(None)
    run = driver.drive(1.5, 2, -0.1)
    assert (run.odom_speed_mps[-1], run.speed_mps[-1]) == pytest.approx((2, 2), abs=0.25)
    assert np.isfinite([driver.stack.view.odom.pose.x_m, driver.stack.view.slip.sideslip_rad]).all()
    assert "5 invalid values" in driver.status.warnings[0]


@pytest.mark.parametrize(
    ("point", "follower"),
    [
        pytest.param(lambda a: (9 * math.cos(a), 3.5 * math.sin(2 * a)), "pure_pursuit", id="crossing"),
        pytest.param(lambda a: (9 * math.cos(a), math.sin(a) * (0.1 + 7 * math.cos(a) ** 2)), "stanley", id="waist"),
    ],
)
def test_a_track_that_meets_itself_is_driven_and_counted_in_whole_laps(tmp_path, point, follower):
    points = np.array([point(angle) for angle in np.linspace(0, math.tau, 100, endpoint=False)])
    np.savetxt(tmp_path / "track.csv", points, delimiter=",", header="x,y", comments="")
    length_m = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum()
    summary = simulate(
        Scenario(vehicle="f1tenth", track=f"{tmp_path}/track.csv,barriers=false", follower=follower, laps=2)
    )
    assert (summary.completed, summary.laps) == (True, 2)
    assert summary.distance_m == pytest.approx(2 * length_m, rel=0.03)
    assert summary.max_cross_track_m < 0.25
