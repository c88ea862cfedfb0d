"""The stack in lockstep, with the real CAN driver, a pseudo-terminal and the emulator between it and the plant."""

from dataclasses import replace

from support.lockstep import DrivenCar
from tierod.control.navigation import load_navigator
from tierod.errors import DeviceError
from tierod.hardware.can_board.driver import CanDriver
from tierod.records.hardware import Sensors
from tierod.records.status import Mode
from tierod.sim.emulators.can_board import CanBoardEmulator
from tierod.sim.emulators.wire import EmulatedPort
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar


class CanCar(DrivenCar):
    """An engaged car at rest. `phidget` is a support.phidget.FakeController."""

    def __init__(self, vehicle, folder, phidget=None):
        self.vehicle = vehicle
        self.car = WiredCar(vehicle, folder / "port", phidget)
        self.stack = Lockstep(vehicle, self.car, load_navigator("pure_pursuit", vehicle))
        self.car.on_problem = self.stack.parts["bridge"].device.on_problem
        self.truth = self.car.body.state
        self.car.connect()
        self.wait_for(lambda: self.status.mode == Mode.MANUAL and self.engage().success, 6)
        self.wait_for(lambda: self.status.mode == Mode.AUTONOMOUS)


class WiredCar(SimulatedCar):
    """`sensors` is the plant's newest reading, `reading` what the driver made of it, and `outputs` the board's."""

    def __init__(self, vehicle, link, phidget):
        super().__init__(vehicle, BicycleBody(vehicle, (0.0, 0.0, 0.0)), 0, epoch_s=1000.0)
        self._link, self._phidget = link, phidget
        self.restart_board()
        self.port = EmulatedPort(self, link, self.faults, 0)
        self.device = None
        self.hung = False
        self.problem = ""
        self.bytes_up = self.bytes_down = 0

    def connect(self):
        self.device = CanDriver.for_real_car(self._vehicle)(self._vehicle, str(self._link), lambda: self.stamp_s)
        self.on_problem("")

    def restart_board(self):
        """The adapter stays as it is."""
        self.emulator = CanBoardEmulator(self._vehicle)
        self._first_bytes = b"S6\rO\r" if self.steps else b""

    def exchange(self, received, sensors, now):
        answer, outputs = self.emulator.exchange(self._first_bytes + received, sensors, now)
        self._first_bytes = b""
        self.bytes_down += len(received)
        self.bytes_up += len(answer)
        return answer, outputs

    def step(self):
        self.sensors = super().step()
        self.port.send(self.sensors, self.time_s)
        self.outputs = self.port.receive()
        if self._phidget:
            self.outputs = replace(self.outputs, steering=self._phidget.step(self.sensors.steering, self.time_s))
        super().write(self.outputs)
        self.reading = self._use(lambda device: device.read(0)) or Sensors()
        return self.reading

    def write(self, actuation):
        self._use(lambda device: device.write(actuation))

    def close(self):
        if self.device:
            self.device.close()
        self.device = None

    def _use(self, call):
        try:
            return call(self.device) if self.device and not self.hung else None
        except DeviceError as error:
            self.close()
            self.problem = str(error)
            self.on_problem(self.problem)
            return None
