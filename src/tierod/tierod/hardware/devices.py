"""The kinds of real hardware. A driver's libraries are loaded only when it is used."""

from collections.abc import Callable

from tierod.hardware.interface import Hardware
from tierod.hardware.serial_port import check_serial_port
from tierod.vehicle.description import Vehicle

DEVICES = ("vesc", "can")


def check_device(kind: str, vehicle: Vehicle, port: str) -> None:
    """Raises DeviceError with the cure. Nothing is sent to the device."""
    if kind == "vesc":
        check_serial_port(port or vehicle.vesc.port)
    else:
        from tierod.hardware.can_board.link import check_can_port

        check_can_port(vehicle, port or vehicle.can_board.port)


def device_opener(kind: str, vehicle: Vehicle, port: str, clock: Callable[[], float]) -> Callable[[], Hardware]:
    """`clock` gives the stamps of readings."""
    if kind == "vesc":
        from tierod.hardware.vesc.driver import Vesc

        return lambda: Vesc(vehicle, port or vehicle.vesc.port, clock)
    from tierod.hardware.can_board.driver import open_can_car

    return lambda: open_can_car(vehicle, port or vehicle.can_board.port, clock)
