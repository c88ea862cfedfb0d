"""Finding drivers, their settings, and the conformance test."""

import os
from pathlib import Path

import pytest

from support.lockstep import changed
from tierod.errors import InputError
from tierod.hardware.driver import find_driver
from tierod.sim.emulators import conformance
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes
from tierod.vehicle.loading import load_vehicle

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = "examples.serial_car:SerialCar"
FLAWED = """
import os, time
from examples import serial_car, serial_car_firmware
from tierod.hardware.driver import DeviceError, Driver
from tierod.records.hardware import Sensors, WheelFeedback

class Half(Driver):
    def __init__(self, vehicle, port, clock): ...

class Forgiving(serial_car.SerialCar):
    def read(self, timeout_s):
        try:
            return super().read(timeout_s)
        except DeviceError:
            return None

class Inventive(serial_car.SerialCar):
    def read(self, timeout_s):
        return super().read(timeout_s) or Sensors(wheel=WheelFeedback(self._clock(), [], 1, speeds_mps=[0.0]))

class Blocking(serial_car.SerialCar):
    def write(self, actuation):
        os.write(self._port.fileno(), b"x" * 100)

class Tireless(serial_car_firmware.Firmware):
    def exchange(self, received, sensors, now):
        return super().exchange(received, sensors, 0.0)

class NoTimeout(serial_car.SerialCar):
    emulator = "flawed:Tireless"
"""


@pytest.fixture(autouse=True)
def modules(tmp_path, monkeypatch):
    (tmp_path / "flawed.py").write_text(FLAWED)
    for folder in (ROOT, tmp_path):
        monkeypatch.syspath_prepend(folder)


def complaints(hardware):
    vehicle = load_vehicle(find_driver(hardware).default_vehicle)
    return {name for name, complaint in conformance.check_driver(hardware, vehicle) if complaint != ""}


@pytest.mark.parametrize("hardware", ["vesc", "can", EXAMPLE])
def test_the_drivers_that_come_with_tierod_conform(hardware):
    assert complaints(hardware) == set()


@pytest.mark.parametrize(
    ("flaw", "check"),
    [
        ("Forgiving", "unplugging"),
        ("Inventive", "a silent device"),
        ("Inventive", "garbage"),
        ("Blocking", "a device that does not read"),
        ("NoTimeout", "commands that stop"),
        ("NoTimeout", "closing"),
    ],
)
def test_the_conformance_test_finds_a_flaw(monkeypatch, flaw, check):
    monkeypatch.setattr(conformance, "ANY_DRIVER", {check: (conformance.ANY_DRIVER | conformance.WITH_EMULATOR)[check]})
    monkeypatch.setattr(conformance, "WITH_EMULATOR", {})
    assert complaints(f"flawed:{flaw}") == {check}


def test_an_entry_point_gives_a_driver_a_short_name(tmp_path):
    (info := tmp_path / "team-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: team\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[tierod.drivers]\nmy_board = {EXAMPLE}\n")
    assert find_driver("my_board") is find_driver(EXAMPLE)


@pytest.mark.parametrize(
    ("hardware", "words"),
    [
        ("vecs", "Give one of: sim, gazebo, vesc, can"),
        ("nowhere:Board", "No module named 'nowhere'"),
        ("flawed:time", "is no driver"),
        ("flawed:Half", "lacks close, read, write"),
    ],
)
def test_what_is_no_driver_is_refused_with_the_reason(hardware, words):
    with pytest.raises(InputError, match=words):
        plan_nodes(StackOptions(hardware=hardware))


def test_a_driver_has_its_own_section_of_the_vehicle_file():
    driver = find_driver(EXAMPLE)
    settings = driver.settings(changed("f1tenth", drivers={"serial_car": {"baud_rate": 9600}, "other": {"x": 1}}))
    assert (settings.port, settings.baud_rate) == ("/dev/ttyACM0", 9600)
    with pytest.raises(InputError, match=r"drivers\.serial_car: .*baud_rte.*baud_rate"):
        driver.check_vehicle(changed("f1tenth", drivers={"serial_car": {"baud_rte": 9600}}))


def test_the_plan_takes_its_defaults_from_the_driver():
    ends = os.openpty()
    names = [node.name for node in plan_nodes(StackOptions("f1tenth", EXAMPLE, port=os.ttyname(ends[1])))]
    assert ("bridge" in names, "joystick" in names, "simulator" in names) == (True, False, False)
    for end in ends:
        os.close(end)


def test_only_a_vesc_may_do_without_an_imu():
    assert [name for name in ("can", "vesc") if find_driver(name).imu_optional] == ["vesc"]
