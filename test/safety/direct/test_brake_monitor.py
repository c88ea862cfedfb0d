import math

import pytest

from support.lockstep import ecocar
from tierod.records.hardware import BrakeFeedback
from tierod.records.status import HEALTHY, Level
from tierod.safety.brake_monitor import BrakeMonitor

BRAKE = ecocar().brake
STUCK = (Level.FAULT, "dead_brake", "the brake's actuator does not move when it is told to")


@pytest.fixture
def monitor():
    return BrakeMonitor(BRAKE)


def read(monitor, front_bar, rear_bar, table_bar=0.0, steps=1, dt_s=0.05):
    return [monitor.pressure(BrakeFeedback(0.0, front_bar, rear_bar, 0.5), table_bar, dt_s) for _ in range(steps)][-1]


@pytest.mark.parametrize(("front_bar", "mean_bar"), [(5, 4), (-0.5, 1.25), (-0.8, 3), (34, 3), (math.nan, 3)])
def test_the_pressure_is_the_mean_of_the_sensors_that_are_in_range(monitor, front_bar, mean_bar):
    assert read(monitor, front_bar, 3) == mean_bar


@pytest.mark.parametrize(("circuit", "broken", "mended"), [("front", (-1, 3), (4, 3)), ("rear", (3, -1), (3, 4))])
def test_a_sensor_out_of_range_for_a_tenth_of_a_second_is_not_trusted_again(monitor, circuit, broken, mended):
    read(monitor, *broken)
    assert read(monitor, *mended) == 3.5
    read(monitor, *broken)
    assert monitor.condition == HEALTHY
    read(monitor, *broken)
    detail = f"the {circuit} pressure sensor has failed; the other is used alone"
    assert monitor.condition == (Level.WARNING, "brake_sensor", detail)
    assert read(monitor, *mended) == 3


def test_with_both_sensors_failed_there_is_no_pressure_and_no_leak(monitor):
    assert read(monitor, -1, -1, table_bar=10, steps=20) is None
    assert monitor.condition.detail == "both pressure sensors have failed; braking by the table alone"


@pytest.mark.parametrize(
    ("bars", "leak"),
    [
        ((0.5, 2, 2), ""),
        ((0.4, 2, 2), "the front brake circuit has a leak: it holds 0.4 bar of 2.0"),
        ((10, 7, 12), ""),
        ((10, 6.9, 12), "the rear brake circuit has a leak: it holds 6.9 bar of 10.0"),
        ((1, 1, 4), ""),
        ((0.9, 0.8, 4), "the brake has a leak: it holds 0.8 bar of 4.0"),
        ((9, 9, 20), ""),
        ((8.9, 8.9, 20), "the brake has a leak: it holds 8.9 bar of 20.0"),
    ],
)
def test_a_leak_is_pressure_that_stays_well_short_of_the_other_circuit_or_of_the_table(monitor, bars, leak):
    for _ in range(2):
        read(monitor, *bars, steps=5)
        assert monitor.condition == HEALTHY
        read(monitor, 0, 0)
    read(monitor, *bars, steps=6)
    assert monitor.condition == ((Level.FAULT, "brake_leak", leak) if leak else HEALTHY)


@pytest.mark.parametrize(
    ("start", "speed_per_s", "asked", "condition"),
    [(0, 0, 0.14, HEALTHY), (0, 0, 0.15, STUCK), (0.5, 0, 0, HEALTHY), (0.5, 0.05, 1, STUCK), (0.5, 0.1, 1, HEALTHY)],
)
def test_an_actuator_is_stuck_if_it_hardly_moves_while_well_short_of_its_target(
    monitor, start, speed_per_s, asked, condition
):
    for step in range(9):
        assert monitor.condition == HEALTHY
        monitor.follow(start + speed_per_s * step * 0.05, asked, 0.05)
    assert monitor.condition == condition


def test_an_actuator_has_four_tenths_of_a_second_to_move_by_more_than_three_per_cent(monitor):
    monitor.follow(0, 1, 0.4)
    assert monitor.condition == HEALTHY
    monitor.follow(0.03, 1, 0.01)
    assert monitor.condition == STUCK


def test_the_first_fault_is_not_replaced():
    stuck, leaking = BrakeMonitor(BRAKE), BrakeMonitor(BRAKE)
    stuck.follow(0, 1, 0.5)
    for monitor in (stuck, leaking):
        read(monitor, 0, 0, table_bar=10, steps=10)
        read(monitor, -1, 0, steps=10)
        monitor.follow(0, 1, 0.5)
    assert (stuck.condition.code, leaking.condition.code) == ("dead_brake", "brake_leak")
