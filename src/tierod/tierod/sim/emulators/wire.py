"""Puts an emulated device behind a pseudo-terminal, where the real driver finds it as it would a serial port."""

import os
import tty
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Protocol

from tierod.errors import InputError
from tierod.hardware.driver import find_driver
from tierod.plugins import load_plugin
from tierod.records.hardware import Actuation, Sensors
from tierod.vehicle.simulation import VehicleFile

# Of the bytes in each direction, under the fault line_noise. One frame in 5 to 20 is hit, by its length.
DAMAGED_SHARE = 0.003
_LONGEST_BURST = 12
_CHUNK_BYTES = 65536


class Emulator(Protocol):
    """Stands in for a device, between the bytes on its cable and a simulated car. It is made from the vehicle."""

    def exchange(self, received: bytes, sensors: Sensors, now: float) -> tuple[bytes, Actuation]:
        """One step: what the device sends to the computer, and what it does to the car."""


def make_emulator(hardware: str, vehicle: VehicleFile) -> Emulator:
    if not (target := find_driver(hardware).emulator):
        raise InputError(f"hardware {hardware!r} has no emulator. Name one in its attribute `emulator`.")
    emulator: Emulator = load_plugin(target, f"the emulator of {hardware!r}")(vehicle)
    return emulator


class EmulatedPort:
    """The simulator's end. `link` comes and goes with the cable, as a name in /dev does."""

    def __init__(self, emulator: Emulator, link: Path, faults: Collection[str], seed: int) -> None:
        self._emulator, self._link, self._faults = emulator, link, faults
        self._noise = Random(f"line {seed}")
        self._ends: tuple[int, int] | None = None
        self._actuation: Actuation | None = None
        self._plug_in()

    def receive(self) -> Actuation | None:
        actuation, self._actuation = self._actuation, None
        return actuation

    def send(self, sensors: Sensors, now: float) -> None:
        if "unplugged" in self._faults:
            self.close()
        elif self._ends is None:
            self._plug_in()
        received = b""
        if self._ends:
            with suppress(BlockingIOError):
                received = os.read(self._ends[0], _CHUNK_BYTES)
        answer, self._actuation = self._emulator.exchange(self._damage(received), sensors, now)
        if self._ends and answer:
            with suppress(BlockingIOError):  # nobody reads, and a real device's buffer would overflow too
                os.write(self._ends[0], self._damage(answer))

    def close(self) -> None:
        if self._ends:
            self._link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
        self._ends = None

    def _plug_in(self) -> None:
        # The far end stays open here too, or reading would fail whenever no driver has it open.
        own, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(own, False)
        try:
            self._link.unlink(missing_ok=True)  # left by a simulator that was killed
            self._link.symlink_to(os.ttyname(far))
        except OSError as error:
            raise InputError(f"{self._link}: cannot make the emulator's port: {error.strerror}.") from None
        self._ends = (own, far)

    def _damage(self, data: bytes) -> bytes:
        if "line_noise" not in self._faults:
            return data
        noise, damaged = self._noise, bytearray()
        for byte in data:
            if noise.random() >= DAMAGED_SHARE:
                damaged.append(byte)
            else:
                flipped, burst = (
                    bytes([byte ^ 1 << noise.randrange(8)]),
                    noise.randbytes(noise.randint(2, _LONGEST_BURST)),
                )
                damaged += noise.choice([flipped, b"", burst])
        return bytes(damaged)
