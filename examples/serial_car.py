"""A driver for a microcontroller with a steering servo and an ESC. docs/drivers.md describes the lines on its cable.

tierod up --vehicle f1tenth --hardware examples.serial_car:SerialCar --emulate
"""

import binascii
import os
from collections.abc import Callable
from contextlib import suppress

import serial

from tierod.hardware.driver import DeviceError, Driver, DriverSettings
from tierod.records.hardware import Actuation, BrakeFeedback, HardwareStatus, Sensors, SteeringFeedback, WheelFeedback
from tierod.vehicle.description import Vehicle


def encode(*numbers: float) -> bytes:
    text = " ".join(f"{number:.4f}" for number in numbers).encode()
    return b"%s*%04x\n" % (text, binascii.crc_hqx(text, 0xFFFF))


def decode(line: bytes) -> list[float]:
    """Empty if the line is damaged."""
    text, _, checksum = line.strip().rpartition(b"*")
    return [float(word) for word in text.split()] if checksum == b"%04x" % binascii.crc_hqx(text, 0xFFFF) else []


class SerialCar(Driver):
    section = "serial_car"
    imu_optional = True
    default_vehicle = "f1tenth"
    emulator = "examples.serial_car_firmware:Firmware"

    class Settings(DriverSettings):
        baud_rate: int = 115200

    def __init__(self, vehicle: Vehicle, port: str, clock: Callable[[], float]) -> None:
        self._clock, self._unread, self._last = clock, b"", Actuation()
        try:
            self._port = serial.Serial(port, self.settings(vehicle).baud_rate, exclusive=True)
        except OSError as error:
            raise DeviceError(f"{port}: cannot be opened ({error}). Check the cable.") from None

    def read(self, timeout_s: float) -> Sensors | None:
        try:
            self._port.timeout = timeout_s
            data = self._port.read(self._port.in_waiting or 1)
            *lines, self._unread = (self._unread[-100:] + data + self._port.read(self._port.in_waiting)).split(b"\n")
        except OSError as error:
            raise DeviceError(f"{self._port.name}: the board is lost ({error}). Check the cable.") from None
        for speed_mps, battery_v in (numbers for numbers in map(decode, reversed(lines)) if len(numbers) == 2):
            now = self._clock()
            return Sensors(
                steering=SteeringFeedback(now, [], 0, 0, False),  # a servo reports nothing
                brake=BrakeFeedback(now, 0.0, 0.0, self._last.brake.position),
                wheel=WheelFeedback(now, [], self._last.throttle.gear, speeds_mps=[speed_mps]),
                status=HardwareStatus(now, lever_neutral=True, battery_v=battery_v),
            )
        return None

    def write(self, actuation: Actuation) -> None:
        self._last, steering, drive = actuation, actuation.steering, actuation.throttle
        servo = steering.target if steering.engaged else -1
        with suppress(OSError):  # a line that does not fit is dropped, and `read` notices a lost port
            line = encode(actuation.active, servo, drive.throttle * drive.gear, actuation.brake.position)
            os.write(self._port.fileno(), line)

    def close(self) -> None:
        """With no more lines, the board brakes by itself."""
        self._port.close()
