"""The way onto the bus: a SocketCAN interface such as can0, or a serial adapter such as /dev/ttyACM0."""

import errno
import math
import termios
from contextlib import suppress
from pathlib import Path

import can

from tierod.errors import DeviceError
from tierod.hardware.can_board.protocol import BOARD_IDS, MOST_TICKS, RawFrame
from tierod.hardware.can_board.slcan import SerialAdapter
from tierod.hardware.serial_port import check_serial_port
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.vehicle.description import Vehicle

INTERFACES = Path("/sys/class/net")
_CAN_TYPE = "280"
_UP_FLAG = 0x1
_FAILURES = (can.CanError, OSError, ValueError, termios.error)


def check_port(vehicle: Vehicle, port: str) -> None:
    if "/" in port:
        check_serial_port(port)
        return
    interfaces = sorted(each.name for each in INTERFACES.glob("*") if _attribute(each.name, "type") == _CAN_TYPE)
    if port not in interfaces:
        others = f"Give one of: {', '.join(interfaces)}" if interfaces else "Plug the adapter in, and see `ip link`"
        raise DeviceError(
            f"{port}: no such CAN interface. {others}. For a serial adapter, give its device: --port /dev/ttyACM0."
        )
    if not int(_attribute(port, "flags") or "0", 16) & _UP_FLAG:
        raise DeviceError(
            f"{port}: the interface is down. Run: sudo ip link set {port} up type can "
            f"bitrate {vehicle.can_board.bitrate_bps} restart-ms 100"
        )


def _attribute(interface: str, name: str) -> str:
    try:
        return (INTERFACES / interface / name).read_text().strip()
    except OSError:
        return ""


def check_vehicle(vehicle: Vehicle) -> None:
    encoder = vehicle.wheel_encoder
    turns = vehicle.limits.max_speed_mps * SENSOR_PERIOD_S / (math.tau * vehicle.wheels.radius_m)
    if (encoder.ticks_per_turn or 0) > (most := int(MOST_TICKS / (1.2 * turns * encoder.sensors))):
        raise DeviceError(
            f"{vehicle.name}: wheel_encoder.ticks_per_turn is {encoder.ticks_per_turn}, but the CAN bus carries {most} "
            "at top speed. Let the board count only every n-th tick, or send a speed and leave the key out."
        )
    if (vehicle.imu.acceleration_unit, vehicle.imu.rate_unit) != ("mps2", "radps"):
        raise DeviceError(
            f"{vehicle.name}: a CAN board sends SI units. Convert in its firmware, "
            "and leave imu.acceleration_unit and imu.rate_unit out."
        )
    if vehicle.can_board.phidget and vehicle.steering.type != "stepper":
        raise DeviceError(f"{vehicle.name}: can_board.phidget needs steering of the type stepper. Leave it out.")


class Link:
    def __init__(self, vehicle: Vehicle, port: str) -> None:
        settings = vehicle.can_board
        self.port = port or settings.port
        check_vehicle(vehicle)
        check_port(vehicle, self.port)
        try:
            self._bus: can.BusABC
            if "/" in self.port:
                self._bus = SerialAdapter(self.port, settings.serial_baud, settings.bitrate_bps)
            else:
                ours: can.typechecking.CanFilter = {"can_id": BOARD_IDS[0], "can_mask": 0x7F0, "extended": False}
                self._bus = can.Bus(self.port, "socketcan", ignore_config=True, can_filters=[ours])
        except _FAILURES as error:
            cure = "See that no other program has it" if "/" in self.port else _socket_cure(error)
            raise DeviceError(f"{self.port}: cannot be opened ({error.__cause__ or error}). {cure}.") from None

    def receive(self, timeout_s: float) -> RawFrame | None:
        """None once the time is over. A frame that cannot be ours comes with the identifier 0."""
        try:
            message = self._bus.recv(timeout_s)
        except _FAILURES as error:
            raise self._lost(error) from None
        if message is None:
            return None
        plain = not (message.is_extended_id or message.is_remote_frame or message.is_error_frame or message.is_fd)
        return RawFrame(message.arbitration_id * plain, bytes(message.data))

    def send(self, frame: RawFrame) -> None:
        """Drops the frame if the queue is full, as it is while nobody on the bus acknowledges."""
        try:
            self._bus.send(can.Message(arbitration_id=frame.identifier, is_extended_id=False, data=frame.data))
        except _FAILURES as error:
            if not (isinstance(error, can.CanOperationError) and error.error_code in (None, errno.ENOBUFS)):
                raise self._lost(error) from None

    def close(self) -> None:
        with suppress(*_FAILURES):
            self._bus.shutdown()

    def _lost(self, error: Exception) -> DeviceError:
        return DeviceError(f"{self.port}: the CAN adapter is lost ({error}). Check its cable.")


def _socket_cure(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return "Allow CAN sockets: in a systemd unit, add AF_CAN to RestrictAddressFamilies"
    return "Load the kernel's modules: sudo modprobe can_raw"
