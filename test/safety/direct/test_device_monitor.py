import pytest

from tierod.records.hardware import HardwareStatus
from tierod.records.status import HEALTHY, Level
from tierod.safety.device_monitor import DeviceMonitor
from tierod.vehicle.sections.behaviour import Battery


@pytest.fixture
def monitor():
    return DeviceMonitor(Battery(low_v=12, empty_v=11, sag_s=3))


def after(monitor, *times, **status):
    for now in times:
        monitor.on_status(HardwareStatus(**status), now)
    return monitor.condition()


def test_a_device_that_was_never_there_is_only_awaited(monitor):
    assert monitor.condition() == HEALTHY
    monitor.on_problem("no port")
    assert monitor.condition() == (Level.WAITING, "hardware_missing", "no port")
    monitor.on_problem("")
    assert after(monitor, 0) == HEALTHY


def test_a_lost_device_is_a_fault_that_tells_the_latest_until_it_is_back_and_reset(monitor):
    after(monitor, 0)
    monitor.on_problem("unplugged")
    monitor.reset()
    assert monitor.condition() == (Level.FAULT, "hardware_lost", "unplugged")
    monitor.on_problem("no port")
    assert monitor.condition().detail == "no port"
    monitor.on_problem("")
    assert after(monitor, 1) == (Level.FAULT, "hardware_lost", "the hardware was lost, and is back")
    monitor.reset()
    assert monitor.condition() == HEALTHY


def test_the_first_fault_stays_and_a_warning_passes(monitor):
    assert after(monitor, 0, warning="warm") == (Level.WARNING, "hardware_warning", "warm")
    assert after(monitor, 1) == HEALTHY
    after(monitor, 2, fault="hot")
    monitor.on_problem("unplugged")
    assert after(monitor, 3) == (Level.FAULT, "hardware_fault", "hot")


@pytest.mark.parametrize(
    ("volts", "condition"),
    [
        (12, HEALTHY),
        (0, HEALTHY),
        (11.9, (Level.WARNING, "battery_low", "the battery is low, at 11.9 V")),
        (10.9, (Level.FAULT, "battery_empty", "the battery is empty, at 10.9 V")),
        (0.5, (Level.FAULT, "battery_empty", "the battery is empty, at 0.5 V")),
    ],
)
def test_a_measured_voltage_counts_once_it_has_been_under_a_limit_for_the_whole_sag_time(monitor, volts, condition):
    assert after(monitor, 1, 3.9, battery_v=volts) == HEALTHY
    assert after(monitor, 4, battery_v=volts) == condition


def test_a_battery_that_starts_just_above_its_limit_is_not_low():
    assert after(DeviceMonitor(Battery(low_v=12, sag_s=0)), 0, battery_v=12.1) == HEALTHY


def test_dips_do_not_add_up(monitor):
    after(monitor, 0, 2, battery_v=10)
    after(monitor, 2.5, battery_v=12.1)
    assert after(monitor, 3, 5, battery_v=10) == HEALTHY


def test_a_battery_that_recovers_a_little_without_load_is_still_low(monitor):
    after(monitor, 0, 3, battery_v=11.9)
    assert after(monitor, 4, battery_v=12.4).code == "battery_low"
    assert after(monitor, 5, battery_v=12.5) == HEALTHY
