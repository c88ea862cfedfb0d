import math

import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.bench import brake as bench
from tierod.bench.figures import Effort
from tierod.records.hardware import BrakeFeedback
from tierod.records.status import Mode


def drifted(factor):
    return DrivenCar(ecocar(simulation={"brake": {"drift_factor": factor}}))


def misread(driver, **readings):
    def change(sensors):
        for name, bar in readings.items() if sensors.brake else ():
            setattr(sensors.brake, name, bar)

    driver.tamper(change)


def emergency_stop(driver):
    """The true pressure over the commanded, once settled."""
    driver.stack.estop(True)
    run = driver.run(2)
    return run.brake_bar[-1] / run.brake_command_bar[-1]


def test_the_pressure_settles_without_hunting_where_open_loop_misses():
    figures = list(bench.run(Effort(quick=True)))
    assert not [figure for figure in figures if figure.missed]
    assert next(figure.value for figure in figures if "open loop" in figure.name) > 3


def test_the_staircase_is_drawn(tmp_path):
    bench.draw(tmp_path / "brake.png")
    assert (tmp_path / "brake.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("readings", [{"front_bar": -1.0}, {"rear_bar": 34.0}, {"rear_bar": math.nan}])
def test_one_sensor_is_enough(readings):
    driver = drifted(0.8)
    misread(driver, **readings)
    assert emergency_stop(driver) == pytest.approx(1, abs=0.03)
    assert "the other is used alone" in driver.status.warnings[0]


def test_with_no_sensor_the_table_brakes_and_the_car_drives_on():
    driver = drifted(0.8)
    driver.car.faults.add("brake_sensors")
    assert driver.drive(3, 2).speed_mps[-1] > 1.5
    assert "by the table alone" in driver.status.warnings[0]
    assert emergency_stop(driver) == pytest.approx(0.8, abs=0.03)


def test_a_sensor_that_sticks_high_does_not_ease_the_brake():
    driver = drifted(1.0)
    misread(driver, front_bar=30.0)
    assert emergency_stop(driver) > 0.95


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_a_leak_is_noticed_while_the_car_is_held(factor):
    driver = drifted(factor)
    driver.car.faults.add("brake_leak")
    driver.wait_for(lambda: driver.status.faults, 3)
    assert driver.status.faults[0].startswith("brake_leak: the front")
    assert driver.status.mode == Mode.SOFTWARE_PAUSE


def test_a_loss_in_both_circuits_is_noticed():
    driver = drifted(0.3)
    emergency_stop(driver)
    assert "brake_leak: the brake has a leak" in driver.status.faults[-1]


@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_hard_use_of_a_drifted_brake_is_no_leak(factor):
    driver = drifted(factor)
    for seconds in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0):
        driver.drive(1.5, 5)
        driver.drive(seconds, 0)
    emergency_stop(driver)
    assert [fault.partition(":")[0] for fault in driver.status.faults] == ["estop"]


def test_a_gap_in_the_feedback_is_no_dead_brake():
    driver = DrivenCar()
    now = driver.car.time_s
    driver.stack.parts["brake"].on_feedback(BrakeFeedback(driver.car.stamp_s + 0.45, 0, 0, 0), now)
    assert driver.stack.parts["brake"].condition(now).code == ""
