"""The contract between the bridge and a device's driver, and where drivers are found."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

from pydantic import Field

from tierod.errors import DeviceError, InputError
from tierod.files.models import Section, parse_model
from tierod.hardware.serial_port import check_serial_port
from tierod.plugins import load_plugin
from tierod.records.hardware import SIMULATORS, Actuation, Sensors
from tierod.vehicle.description import Vehicle

__all__ = ["DeviceError", "Driver", "DriverSettings"]

ENTRY_POINTS = "tierod.drivers"
BUILT_IN = {
    "vesc": "tierod.hardware.vesc.driver:VescDriver",
    "can": "tierod.hardware.can_board.driver:CanDriver",
}


class Hardware(Protocol):
    """What every car, real or simulated, offers the bridge."""

    def read(self, timeout_s: float) -> Sensors | None: ...

    def write(self, actuation: Actuation) -> None: ...

    def close(self) -> None: ...


class DriverSettings(Section):
    """A driver's own section of the vehicle file. Subclass it to add keys, as in any pydantic model."""

    port: str = Field("/dev/ttyACM0", description="The device, unless --port names another.")


class Driver(ABC):
    """Talks to one kind of device.

    Raise DeviceError when the device is missing or lost. The bridge then stops the car, closes this object, and makes
    a new one twice a second until that works.
    """

    section: ClassVar[str] = ""
    """Its settings are under `drivers.SECTION` in the vehicle file."""
    Settings: ClassVar[type[DriverSettings]] = DriverSettings
    imu_optional: ClassVar[bool] = False
    """Whether the car may be driven with no IMU, with a warning."""
    joystick: ClassVar[bool] = False
    """Whether the joystick node runs by default."""
    default_vehicle: ClassVar[str] = "ecocar"
    emulator: ClassVar[str] = ""
    """A module:Class that stands in for the device, for --emulate."""

    @abstractmethod
    def __init__(self, vehicle: Vehicle, port: str, clock: Callable[[], float]) -> None:
        """Opens the device. `clock` gives the stamps of readings."""

    @abstractmethod
    def read(self, timeout_s: float) -> Sensors | None:
        """Waits for the next reading. None if there is none in time."""

    @abstractmethod
    def write(self, actuation: Actuation) -> None:
        """Never blocks, and may be called while another thread is in `read`."""

    @abstractmethod
    def close(self) -> None:
        """Leaves the actuators safe, and never raises."""

    @classmethod
    def settings(cls, vehicle: Vehicle) -> Any:
        return parse_model(cls.Settings, vehicle.drivers.get(cls.section, {}), f"{vehicle.name}: drivers.{cls.section}")

    @classmethod
    def check_vehicle(cls, vehicle: Vehicle) -> None:
        """Raises InputError if the device cannot drive this vehicle."""
        cls.settings(vehicle)

    @classmethod
    def check_port(cls, vehicle: Vehicle, port: str) -> None:
        """Raises DeviceError with the cure, unless the device is there. It sends nothing."""
        check_serial_port(port)

    @classmethod
    def for_real_car(cls, vehicle: Vehicle) -> type["Driver"]:
        """Another driver, if the vehicle has further devices that no emulator stands in for."""
        return cls


def find_driver(name: str) -> type[Driver]:
    """By a built-in name, an entry point's name, or module:Class."""
    target = BUILT_IN.get(name, name)
    if ":" not in target:
        installed = installed_drivers()
        if name not in installed:
            known = ", ".join([*SIMULATORS, *installed])
            raise InputError(f"hardware is {name!r}. Give one of: {known}, or a driver as module:Class.")
        target = installed[name]
    driver = load_plugin(target, f"hardware {name!r}")
    if not (isinstance(driver, type) and issubclass(driver, Driver)):
        raise InputError(f"hardware {name!r} is no driver. Make it a subclass of tierod.hardware.driver.Driver.")
    if missing := sorted(driver.__abstractmethods__):
        raise InputError(f"hardware {name!r} lacks {', '.join(missing)}. Add that to the class.")
    return driver


def installed_drivers() -> dict[str, str]:
    """Each name's module:Class."""
    from importlib.metadata import entry_points

    return BUILT_IN | {each.name: each.value for each in entry_points(group=ENTRY_POINTS) if each.name not in BUILT_IN}
