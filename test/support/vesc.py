"""The real VESC driver on a pseudo-terminal: before a test's own bytes, or before the emulator and the whole stack."""

import os
import select
import tty
from contextlib import suppress

from support.lockstep import DrivenCar
from tierod.control.navigation import load_navigator
from tierod.hardware.vesc.driver import VescDriver
from tierod.hardware.vesc.framing import Deframer
from tierod.records.hardware import Sensors
from tierod.records.status import Mode
from tierod.sim.emulators.vesc import VescEmulator
from tierod.sim.emulators.wire import EmulatedPort
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar


def crc16(data):
    """Bit by bit, so that it owes nothing to the product's."""
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 * (crc >> 15)) & 0xFFFF
    return crc


def framed(payload):
    head = [2, len(payload)] if len(payload) < 256 else [3, *divmod(len(payload), 256)]
    return bytes([*head, *payload, *divmod(crc16(payload), 256), 3])


class Bench:
    """The test plays the VESC, and the clock."""

    def __init__(self, vehicle):
        self.own, self._far = os.openpty()
        tty.setraw(self._far)
        self.port, self.now = os.ttyname(self._far), 100.0
        self.driver = VescDriver(vehicle, self.port, lambda: self.now)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.close()
        for end in (self.own, self._far):
            with suppress(OSError):
                os.close(end)

    def unplug(self):
        os.close(self.own)
        self.own = -1

    def sent(self):
        data = b""
        while select.select([self.own], [], [], 0)[0]:
            data += os.read(self.own, 65536)
        return data

    def payloads(self):
        return Deframer().feed(self.sent())

    def reply(self, data):
        os.write(self.own, data)
        return self.driver.read(0) or Sensors()

    def period(self, data=b""):
        """One poll, and this answer."""
        for _ in range(2):
            self.now += 0.01
            self.driver.read(0)
        return self.reply(data)


class _WiredCar(SimulatedCar):
    def __init__(self, vehicle, link):
        super().__init__(vehicle, BicycleBody(vehicle, (0.0, 0.0, 0.0)), seed=0, epoch_s=1000.0)
        self.wire = EmulatedPort(VescEmulator(vehicle), link, self.faults, seed=0)
        self.driver = VescDriver(vehicle, str(link), lambda: self.stamp_s)
        self.change = None

    def write(self, actuation):
        if self.driver:
            self.driver.write(actuation)

    def step(self):
        self.sensors = super().step()
        if self.change:
            self.change(self.sensors)
        self.wire.send(self.sensors, self.time_s)
        super().write(self.wire.receive())
        return (self.driver and self.driver.read(0)) or Sensors()


class VescCar(DrivenCar):
    """An engaged car at rest. `tamper` changes what the emulator senses."""

    def __init__(self, vehicle, folder):
        self.vehicle, self.car = vehicle, _WiredCar(vehicle, folder / "vesc")
        self.stack = Lockstep(vehicle, self.car, load_navigator("pure_pursuit", vehicle), imu_optional=True)
        self.truth = self.car.body.state
        self.run(0.5)
        answer = self.engage()
        assert answer.success, answer.message
        self.wait_for(lambda: self.status.mode == Mode.AUTONOMOUS)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.car.driver:
            self.car.driver.close()
        self.car.wire.close()

    def pull_the_cable(self):
        self.car.faults.add("unplugged")
        self.car.wire.close()
        self.car.driver.close()
        self.car.driver = None
