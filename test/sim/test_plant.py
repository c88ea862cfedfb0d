import math
from random import Random

import numpy as np
import pytest

from support.lockstep import ecocar
from tierod.records.hardware import Actuation, BrakeOutput, SteeringOutput, ThrottleOutput
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.body import Efforts
from tierod.sim.plant.car import STEP_S, SimulatedCar
from tierod.sim.plant.hydraulic_brake import BrakeCircuits, calibrated_pressure
from tierod.sim.plant.stepper_rack import StepperRack

CAR = ecocar()
IDEAL = ecocar(
    simulation={"mass_factor": 1},
    resistance={"rolling_coefficients": [0], "drag_angles_rad": [0], "drag_areas_m2": [0]},
    drive={"driven_wheels": "rear"},
)
PER_STEP_M = CAR.steering.stepper.travel_per_step_m


def body_at(speed_mps, vehicle=CAR):
    body = BicycleBody(vehicle, (0.0, 0.0, 0.0))
    body.state.speed_mps = speed_mps
    return body


def hold(car, actuation, seconds):
    readings = []
    for _ in range(round(seconds / STEP_S)):
        car.write(actuation)
        readings.append(car.step())
    return readings


def turn(rack, target, speed=10_000, car_mps=0.0, lateral_mps2=0.0):
    for _ in range(300):
        rack.step(SteeringOutput(True, target, speed), car_mps, lateral_mps2)
    return rack.travel_m


def test_the_engine_gives_jensens_acceleration():
    car = SimulatedCar(IDEAL, body_at(0, IDEAL), 0)
    hold(car, Actuation(True, throttle=ThrottleOutput(1.0)), 1)
    assert car.body.state.acceleration_mps2 == pytest.approx(0.866, abs=5e-4)


def test_ten_bar_gives_jensens_deceleration():
    truth = IDEAL.simulation.brake
    squeeze = (10 / (truth.full_pressure_bar * truth.drift_factor)) ** (1 / truth.exponent)
    car = SimulatedCar(IDEAL, body_at(10, IDEAL), 0)
    hold(car, Actuation(True, brake=BrakeOutput(truth.dead_travel + squeeze * (1 - truth.dead_travel))), 1)
    assert car.brake.pressure_bar == pytest.approx(10, abs=1e-3)
    assert car.body.state.acceleration_mps2 == pytest.approx(-2.778, abs=5e-4)


def test_the_true_car_is_heavier_and_softer_than_believed():
    body = body_at(0)
    body.step(Efforts(drive_nm=50), STEP_S)
    assert body.state.acceleration_mps2 < 0.866 / 1.09
    body = body_at(8)
    for _ in range(200):
        body.step(Efforts(0.002, 0.002), STEP_S)
    state = body.state
    rear_force_n = 1.1 * 196 * 0.8 / 1.52 * state.lateral_acceleration_mps2
    assert rear_force_n * state.speed_mps / -state.lateral_speed_mps == pytest.approx(0.85 * 14_000, rel=0.02)


def test_a_braked_car_stands_still_at_full_lock():
    body = body_at(0)
    for _ in range(200):
        body.step(Efforts(0.3, 0.3, brake_nm=300), STEP_S)
    assert (body.state.x_m, body.state.y_m, body.state.yaw_rad) == (0, 0, 0)


def test_slow_reversing_at_full_lock_follows_the_geometry():
    body = body_at(-1)
    for _ in range(200):
        body.step(Efforts(0.3, 0.3), STEP_S)
    assert body.state.yaw_rate_radps / body.state.speed_mps == pytest.approx(math.tan(0.3) / 1.52, rel=0.02)


@pytest.mark.parametrize(("speed_mps", "brake_nm"), [(15, 0), (15, 5000), (-12, 0), (-12, 300)])
def test_sliding_tyres_stay_within_their_grip_and_make_no_energy(speed_mps, brake_nm):
    body = body_at(speed_mps)
    state = body.state
    for _ in range(600):
        body.step(Efforts(0.3, 0.3, brake_nm=brake_nm), STEP_S)
        sideways_mps = state.lateral_speed_mps + 0.72 * state.yaw_rate_radps
        assert math.hypot(state.speed_mps, sideways_mps) <= abs(speed_mps)
        assert abs(state.lateral_acceleration_mps2 + 0.72 * state.yaw_acceleration_radps2) < 1.15 * 0.9 * 9.81
    assert state.at_rest or not brake_nm


def test_commands_arrive_20_ms_late():
    car = SimulatedCar(CAR, body_at(0), 0)
    burn = Actuation(True, throttle=ThrottleOutput(1.0))
    hold(car, burn, 0.02)
    assert car.body.state.speed_mps == 0
    hold(car, burn, 0.01)
    assert car.body.state.speed_mps > 0


def test_the_car_brakes_by_itself_when_the_writes_stop():
    car = SimulatedCar(CAR, body_at(3), 0)
    hold(car, Actuation(True, throttle=ThrottleOutput(1.0)), 0.1)
    for _ in range(250):
        car.step()
    assert car.body.state.at_rest


def test_the_sensors_are_noisy_biased_and_off_centre():
    readings = hold(SimulatedCar(CAR, body_at(0), 0), Actuation(), 60)
    counts = np.array([reading.steering.potentiometer_counts for reading in readings])
    assert (counts == counts.round()).all()
    assert (counts.mean(), counts.std()) == pytest.approx((512 + 51.2, 1.04), abs=0.06)
    samples = readings[1::2]
    imu = np.array([(*each.imu.acceleration_mps2, *each.imu.rate_radps) for each in samples])
    assert imu.std(axis=0) == pytest.approx([0.3] * 3 + [0.005] * 3, rel=0.05)
    assert abs(imu.mean(axis=0) - [0, 0, 9.81, 0, 0, 0]) == pytest.approx([0.05] * 3 + [0.002] * 3, rel=0.3)
    bars = np.array([(each.brake.front_bar, each.brake.rear_bar) for each in samples])
    assert np.cov(bars.T) == pytest.approx(0.1**2 * np.eye(2), abs=1e-3)
    assert sum(len(each.wheel.tick_ages_s) for each in samples) > 50


def test_the_imu_feels_that_it_is_off_centre():
    car = SimulatedCar(CAR, body_at(0), 0)
    car.body.state.yaw_rate_radps = 10.0
    assert car.imu.sense(car.body.state, 0.0).acceleration_mps2[:2] == pytest.approx((-35, 12), abs=1.5)


def test_the_wheel_ticks_60_times_a_turn():
    vehicle = ecocar(simulation={"wheel_encoder": {"bursts_per_s": 0}})
    car = SimulatedCar(vehicle, body_at(5), 0)
    ticks = sum(len(each.wheel.tick_ages_s) for each in hold(car, Actuation(), 2) if each.wheel)
    assert ticks == pytest.approx(60 * car.body.state.rear_right_rad / math.tau, abs=1)


def test_the_rack_has_backlash_and_its_gear_slips_at_the_stops():
    rack = StepperRack(CAR, Random(0), ())
    there_m = turn(rack, 1000)
    assert 1000 * PER_STEP_M - (there_m - turn(rack, 0)) == pytest.approx(0.0003)
    assert turn(rack, 20_000) == pytest.approx(0.04)
    assert turn(rack, 19_000) == pytest.approx(0.04 - 1000 * PER_STEP_M + 0.0003)


def test_the_potentiometer_is_20_ms_late():
    rack = StepperRack(ecocar(simulation={"steering": {"potentiometer_noise_counts": 0}}), Random(0), ())
    rack.travel_m = 0.01
    assert [rack.sense(step * STEP_S, 0.0).potentiometer_counts[0] for step in range(3)] == [563, 563, 666]


@pytest.mark.parametrize(
    ("degrees_per_s", "car_mps", "lateral_mps2", "skips"),
    [(19, 0, 0, False), (21, 0, 0, True), (55, 3, 0, False), (55, 3, 6, True)],
)
def test_the_stepper_skips_above_a_speed_that_depends_on_rolling_and_load(degrees_per_s, car_mps, lateral_mps2, skips):
    speed = math.radians(degrees_per_s) / (7.916 * PER_STEP_M)
    travel_m = turn(StepperRack(CAR, Random(0), ()), 10_000, speed, car_mps, lateral_mps2)
    assert (travel_m < 10_000 * PER_STEP_M - 0.001) == skips


def test_the_brake_is_slow_deaf_to_small_moves_curved_and_drifted():
    brake = BrakeCircuits(CAR, Random(0), ())
    brake.step(BrakeOutput(0.009), 1.0)
    assert brake.position == 0
    bars = []
    for position in (0.3, 0.65, 1.0):
        brake.step(BrakeOutput(position), 1.0)
        bars.append(brake.pressure_bar)
    assert bars[0] == 0 < bars[1] < 0.4 * bars[2]
    assert bars[2] == pytest.approx(0.8 * calibrated_pressure(CAR.simulation.brake, 1.0))
    brake.step(BrakeOutput(0.0), 0.25)
    assert brake.position == pytest.approx(0.5)
