import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.lockstep import DrivenCar
from tierod.calibration.brake import make_table, measure_table
from tierod.calibration.imu import SAMPLES, measure_biases
from tierod.calibration.procedure import CalibrationError
from tierod.calibration.store import CalibrationStore
from tierod.records.status import Mode
from tierod.sim.plant.hydraulic_brake import calibrated_pressure
from tierod.vehicle.calibrations import BrakeCalibration


def start(driver, part):
    stack = driver.stack
    steps = (
        measure_table(stack.parts["brake"], driver.vehicle.limits)
        if part == "brake"
        else measure_biases(stack.parts["imu"])
    )
    return stack.calibrators[part].start(steps, driver.car.time_s)


def finish(driver, part):
    calibrator = driver.stack.calibrators[part]
    driver.wait_for(lambda: calibrator.answers, 20)
    driver.run(0.3)
    (answer,) = calibrator.answers
    return answer


def calibrate(driver, part):
    return start(driver, part) or finish(driver, part)


def test_the_brake_table_is_the_true_curve_and_the_car_then_waits_in_pause():
    driver = DrivenCar()
    answer = calibrate(driver, "brake")
    assert answer.success
    assert "pressure starts at" in answer.message
    table, truth = driver.stack.parts["brake"].calibration, driver.vehicle.simulation.brake
    true_bar = [truth.drift_factor * calibrated_pressure(truth, position) for position in table.positions]
    assert table.pressures_bar == pytest.approx(true_bar, abs=0.2)
    assert driver.status.mode == Mode.PAUSE
    assert driver.engage().success


def test_the_imu_biases_are_found_and_a_manual_car_stays_manual():
    driver = DrivenCar()
    driver.stack.modes.disengage()
    driver.run(0.3)
    assert calibrate(driver, "imu").success
    found, truth = driver.stack.parts["imu"].calibration, driver.vehicle.simulation.imu
    assert list(map(abs, found.rate_bias_radps)) == pytest.approx([truth.rate_bias_radps] * 3, rel=0.25)
    assert list(map(abs, found.acceleration_bias_mps2)) == pytest.approx(
        [truth.acceleration_bias_mps2] * 3, abs=3 * truth.acceleration_noise_mps2 / math.sqrt(SAMPLES)
    )
    assert driver.status.mode == Mode.MANUAL


@pytest.mark.parametrize("part", ["brake", "imu"])
def test_a_calibration_is_refused_while_the_car_moves_has_a_fault_or_runs_another(part):
    driver = DrivenCar()
    driver.drive(1.5, 2)
    assert "the car is moving" in start(driver, part).message
    driver.stack.estop(True)
    driver.run(2)
    assert "emergency_stop" in start(driver, part).message
    driver = DrivenCar()
    assert start(driver, "imu") is None
    driver.run(0.3)
    assert "imu: keep the car still" in driver.status.reason
    assert "being calibrated already" in start(driver, part).message


def push(driver):
    def change(sensors):
        if sensors.wheel:
            sensors.wheel.tick_ages_s = [0.01]

    driver.tamper(change)


@pytest.mark.parametrize("part", ["brake", "imu"])
@pytest.mark.parametrize(
    ("act", "why", "mode"),
    [
        (lambda driver: driver.stack.modes.disengage(), "the mode changed", Mode.MANUAL),
        (lambda driver: driver.stack.modes.pause(), "the mode changed", Mode.PAUSE),
        (lambda driver: driver.stack.estop(True), "estop", Mode.EMERGENCY_STOP),
        (lambda driver: driver.car.faults.add("driver_override"), "the mode changed", Mode.MANUAL),
        (lambda driver: driver.car.faults.add("sensor_loss"), "", Mode.SOFTWARE_PAUSE),
        (push, "the car moved", Mode.SOFTWARE_PAUSE),
    ],
)
def test_an_abort_changes_nothing_and_gives_the_brake_back(part, act, why, mode):
    driver = DrivenCar()
    before = driver.stack.parts[part].calibration
    start(driver, part)
    driver.run(1)
    assert driver.status.mode == Mode.CALIBRATING
    act(driver)
    answer = finish(driver, part)
    assert not answer.success
    assert "nothing was changed" in answer.message
    assert why in answer.message
    assert driver.stack.parts[part].calibration is before
    assert (driver.run(0.6).brake_bar[-1] > 5) == (mode != Mode.MANUAL)
    assert driver.status.mode == mode


@pytest.mark.parametrize(("fault", "why"), [("brake_leak", "leak"), ("brake_sensors", "sensors do not work")])
def test_a_broken_brake_is_not_calibrated(fault, why):
    driver = DrivenCar()
    start(driver, "brake")
    driver.run(1)
    driver.car.faults.add(fault)
    answer = finish(driver, "brake")
    assert not answer.success
    assert why in answer.message


@pytest.mark.parametrize(
    ("field", "factor", "why"),
    [
        ("acceleration_mps2", 1 / 9.81, "seems to report g"),
        ("acceleration_mps2", -1, "upside down"),
        ("rate_radps", 57.3, "rad/s"),
    ],
)
def test_an_imu_in_other_units_or_upside_down_is_named(field, factor, why):
    def change(sensors):
        if sensors.imu:
            setattr(sensors.imu, field, tuple(factor * each for each in getattr(sensors.imu, field)))

    driver = DrivenCar()
    driver.tamper(change)
    assert why in calibrate(driver, "imu").message
    assert driver.stack.parts["imu"].calibration is None


def points(pressures_bar):
    return [(index / (len(pressures_bar) - 1), bar) for index, bar in enumerate(pressures_bar)]


@pytest.mark.parametrize(("bars", "why"), [([3, 9, 20], "pedal"), ([0, 9, 7, 20], "fell"), ([0, 0, 0], "Bleed")])
def test_a_table_that_cannot_be_trusted_is_refused(bars, why):
    with pytest.raises(CalibrationError, match=why):
        make_table(points(bars), 15)


@given(rises=st.lists(st.just(0.0) | st.floats(-0.9, 4), min_size=1, max_size=33))
def test_a_table_with_flat_stretches_and_dips_always_loads(tmp_path_factory, rises):
    bars = [0.0]
    for rise in rises:
        bars.append(max(bars) + rise)
    table = make_table(points([*bars, max(bars) + 15]), 14)
    store = CalibrationStore(tmp_path_factory.getbasetemp() / "tables", "ecocar", True, BrakeCalibration)
    store.save(table)
    assert store.load() == table
