"""The drivers of a car behind a CAN board. Every node reads this file, so the libraries are loaded only on use."""

from collections.abc import Callable
from typing import Any

from tierod.errors import DeviceError
from tierod.hardware.driver import Driver
from tierod.hardware.phidget import PhidgetStepper, check_usb, new_channel
from tierod.records.hardware import Actuation, Sensors
from tierod.vehicle.description import Vehicle


class CanDriver(Driver):
    """A board that speaks config/tierod.dbc."""

    emulator = "tierod.sim.emulators.can_board:CanBoardEmulator"

    def __init__(self, vehicle: Vehicle, port: str, clock: Callable[[], float]) -> None:
        from tierod.hardware.can_board.link import Link
        from tierod.hardware.can_board.session import Session

        link = Link(vehicle, port)
        try:
            self._session = Session(vehicle, link, self._open_stepper(vehicle, clock), clock)
        except DeviceError:
            link.close()
            raise

    def read(self, timeout_s: float) -> Sensors | None:
        return self._session.read(timeout_s)

    def write(self, actuation: Actuation) -> None:
        self._session.write(actuation)

    def close(self) -> None:
        self._session.close()

    @classmethod
    def settings(cls, vehicle: Vehicle) -> Any:
        return vehicle.can_board

    @classmethod
    def check_vehicle(cls, vehicle: Vehicle) -> None:
        from tierod.hardware.can_board.link import check_vehicle

        check_vehicle(vehicle)

    @classmethod
    def check_port(cls, vehicle: Vehicle, port: str) -> None:
        from tierod.hardware.can_board.link import check_port

        check_port(vehicle, port)

    @classmethod
    def for_real_car(cls, vehicle: Vehicle) -> type[Driver]:
        return PhidgetDriver if vehicle.can_board.phidget else cls

    def _open_stepper(self, vehicle: Vehicle, clock: Callable[[], float]) -> PhidgetStepper | None:
        return None


class PhidgetDriver(CanDriver):
    """The same, with a Phidget stepper controller that steers in the board's place."""

    @classmethod
    def check_port(cls, vehicle: Vehicle, port: str) -> None:
        super().check_port(vehicle, port)
        new_channel()
        check_usb()

    def _open_stepper(self, vehicle: Vehicle, clock: Callable[[], float]) -> PhidgetStepper:
        assert vehicle.can_board.phidget
        return PhidgetStepper(vehicle.can_board.phidget, vehicle.stepper_steering.stepper, clock)
