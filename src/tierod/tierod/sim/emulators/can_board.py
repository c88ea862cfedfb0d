"""A serial CAN adapter with a board behind it, whose firmware does what docs/can-board.md asks."""

import re

from tierod.hardware.can_board.protocol import RawFrame
from tierod.records.hardware import Actuation, Sensors
from tierod.sim.emulators.can_firmware import Firmware
from tierod.vehicle.description import Vehicle

_FRAME = re.compile(rb"t([0-7][0-9A-Fa-f]{2})([0-8])((?:[0-9A-Fa-f]{2})*)")
_BITRATES_BPS = {b"S5": 250000, b"S6": 500000, b"S8": 1000000}
_LONGEST_LINE = 32
DONE, SENT, REFUSED = b"\r", b"z\r", b"\a"


class CanBoardEmulator:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._firmware = Firmware(vehicle)
        self._unfinished = b""
        self._bitrate_bps = 0
        self._open = False

    def exchange(self, received: bytes, sensors: Sensors, now: float) -> tuple[bytes, Actuation]:
        *lines, rest = (self._unfinished + received).split(b"\r")
        self._unfinished = rest[:_LONGEST_LINE]
        # A command that comes after the timeout is too late, even in the same step.
        self._firmware.watch(now)
        answers = [self._obey(line, now) for line in lines]
        frames = self._firmware.cycle(sensors)
        if self._on_the_bus():
            answers += [b"t%03X8%s\r" % (identifier, data.hex().upper().encode()) for identifier, data in frames]
        return b"".join(answers), self._firmware.outputs(now)

    def _on_the_bus(self) -> bool:
        return self._open and self._bitrate_bps == self._vehicle.can_board.bitrate_bps

    def _obey(self, line: bytes, now: float) -> bytes:
        if self._open and (frame := _FRAME.fullmatch(line)) and len(frame[3]) == 2 * int(frame[2]):
            if self._on_the_bus():
                self._firmware.receive(RawFrame(int(frame[1], 16), bytes.fromhex(frame[3].decode())), now)
            return SENT
        if not self._open and re.fullmatch(rb"S[0-8]", line):
            self._bitrate_bps = _BITRATES_BPS.get(line, 0)
        elif line == (b"C" if self._open else b"O"):
            self._open = not self._open
        elif line:
            return REFUSED
        return DONE
