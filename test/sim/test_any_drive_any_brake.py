"""A pedal drive with a hydraulic brake, and an engine with a pedal brake."""

import numpy as np
import pytest

from support.can_car import CanCar
from support.lockstep import DrivenCar, changed
from support.mixed_cars import BRAKE_PEDAL, FORMULA_STUDENT, creeping, electric, engine, with_brake
from tierod.bench.speed import GRADE, Drive, pull_away, speed_errors_mps, stop_and_go
from tierod.calibration.brake import measure_table
from tierod.control.navigation import load_navigator
from tierod.errors import InputError
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.sim.lockstep import Lockstep
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
from tierod.vehicle.description import require_vesc_car

each_car = pytest.mark.parametrize("car", [electric, creeping, engine])
HYDRAULIC = changed("ecocar").brake.model_dump()
BARE_PEDAL = {"type": "pedal", "failsafe_position": 0.75}


def cruising(vehicle):
    driver = DrivenCar(vehicle)
    driver.drive(6, 3.0)
    return driver


@pytest.mark.parametrize(
    ("name", "brake", "drive", "words"),
    [
        ("ecocar", BARE_PEDAL, {}, r"Add brake.full_brake_mps2, delay_s and lag_s\. \["),
        ("ecocar", BARE_PEDAL | {"full_brake_mps2": 5}, {}, "Add delay_s and lag_s"),
        ("zamboni", BARE_PEDAL, {"full_brake_mps2": None}, "Or add drive.full_brake_mps2"),
        ("zamboni", BRAKE_PEDAL, {}, "brake.full_brake_mps2 already .* Delete drive.full_brake_mps2"),
        ("zamboni", HYDRAULIC, {}, "per_bar already .* Delete drive.full_brake_mps2"),
        ("suv", HYDRAULIC, {}, "Delete drive.curves.full_brake_mps2"),
        ("suv", BARE_PEDAL, {"full_brake_mps2": 5}, "goes only with full_throttle_mps2"),
        ("suv", BARE_PEDAL, {"curves": None}, "exactly one of"),
    ],
)
def test_the_brakes_strength_must_be_given_exactly_once(name, brake, drive, words):
    with pytest.raises(ValueError, match=words):
        with_brake(name, brake, **drive)


def test_a_vesc_refuses_a_hydraulic_brake():
    with pytest.raises(InputError, match="cannot work a hydraulic brake"):
        require_vesc_car(electric())


def test_the_example_laps_on_guesses_alone():
    summary = simulate(Scenario(vehicle=FORMULA_STUDENT))
    assert summary.completed, summary.outcome
    assert summary.max_cross_track_m < 0.3


@pytest.mark.parametrize(("car", "mean_mps"), [(electric, 0.15), (creeping, 0.1)])
def test_a_pedal_drive_keeps_to_its_target_on_hills(car, mean_mps):
    assert speed_errors_mps(car(), stop_and_go(0), seed=0).mean() < mean_mps


@each_car
def test_it_crawls_drives_stops_and_reverses(car):
    driver = DrivenCar(car())
    for speed_mps in (0.4, 3.0, 0.0, -1.0):
        assert driver.drive(7, speed_mps).speed_mps[-200:] == pytest.approx(speed_mps, abs=0.17 if speed_mps else 0)


@pytest.mark.parametrize(("grade", "speed_mps"), [(GRADE, 3), (-GRADE, -1)])
def test_it_pulls_away_uphill_in_either_gear(grade, speed_mps):
    delay_s, rolled_m = pull_away(electric(), grade, speed_mps, 2, seed=1)
    assert delay_s < 0.5
    assert rolled_m < 0.02


def test_an_engine_holds_its_speed_downhill_on_a_pedal_that_is_weaker_than_its_file_says():
    drive = Drive(engine(), 0, -GRADE)
    assert drive.hold(DriveCommand(0.4), 8)[0][-200:].max() < 1.1
    assert not drive.hold(DriveCommand(), 3)[0][-100:].any()


@each_car
@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_a_file_that_is_30_percent_wrong_raises_no_alarm(car, factor):
    driver, believed = DrivenCar(car(), engaged=False), car()
    for section in (believed.drive, believed.brake):
        for key in ("full_throttle_mps2", "torque_nm", "full_brake_mps2", "deceleration_mps2_per_bar", "lag_s"):
            if value := getattr(section, key, None):
                setattr(section, key, value * factor)
    driver.stack = Lockstep(believed, driver.car, load_navigator("pure_pursuit", believed))
    driver.wait_for(lambda: driver.status.mode == Mode.AUTONOMOUS)
    for speed_mps in (4.0, 1.0, 0.0):
        assert driver.drive(7, speed_mps).speed_mps[-100:] == pytest.approx(speed_mps, abs=0.25)
    assert (driver.status.mode, driver.status.faults) == (Mode.AUTONOMOUS, [])


@each_car
def test_an_emergency_stop_is_about_as_hard_as_the_limit(car):
    driver = cruising(car())
    driver.stack.estop(True)
    run = driver.drive(2, 3.0)
    assert run.seconds_until(run.speed_mps == 0) < 3 / driver.vehicle.limits.emergency_deceleration_mps2 + 0.55


@pytest.mark.parametrize(
    ("car", "fault"),
    [(car, fault) for car in (electric, creeping, engine) for fault in ("dead_brake", "stuck_throttle")]
    + [(electric, "brake_leak"), (creeping, "brake_leak")],
)
def test_a_fault_is_found_and_named(car, fault):
    driver = cruising(car())
    driver.car.faults.add(fault)
    command = DriveCommand(3.0 if fault == "stuck_throttle" else 0.0)
    driver.wait_for(lambda: driver.status.faults, 3, command)
    assert driver.status.faults[0].startswith(fault)


@pytest.mark.parametrize(("car", "words"), [(electric, "pressure starts at"), (creeping, "the car moved")])
def test_the_brake_is_calibrated_unless_the_drive_creeps_when_it_is_released(car, words):
    driver = DrivenCar(car())
    driver.drive(1)
    calibrator = driver.stack.calibrators["brake"]
    calibrator.start(measure_table(driver.stack.parts["brake"], driver.vehicle.limits), driver.car.time_s)
    driver.wait_for(lambda: calibrator.answers, 20)
    assert words in calibrator.answers[0].message
    assert driver.drive(2).speed_mps[-1] == 0
    assert abs(driver.truth.x_m) < 0.3


@pytest.mark.parametrize("car", [electric, engine])
def test_it_drives_and_stops_through_the_can_board(car, tmp_path):
    driver = CanCar(car(), tmp_path)
    try:
        assert np.mean(driver.drive(5, 2.0).speed_mps[-100:]) == pytest.approx(2.0, abs=0.2)
        assert driver.drive(2.5).speed_mps[-1] == 0
        assert driver.status.faults == []
    finally:
        driver.car.close()
        driver.car.port.close()
