"""An emulated device on a simulated car that runs by itself, so that the stack takes it for a real one."""

import threading
import time

from tierod.records.hardware import Actuation
from tierod.sim.emulators.wire import EmulatedPort, make_emulator
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import STEP_S, SimulatedCar

# Time that a busy machine has taken is not made up in a rush, in which no command could arrive.
LONGEST_DEBT_S = 0.1


class LiveDevice:
    """It waits for no node. `outputs` is what the device does to the car."""

    def __init__(self, kind, vehicle, link):
        self._kind, self._emulator = kind, make_emulator(kind, vehicle)
        self._car = SimulatedCar(vehicle, BicycleBody(vehicle, (0.0, 0.0, 0.0)), seed=0)
        self._port = EmulatedPort(self._emulator, link, self._car.faults, seed=0)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self.truth = self._car.body.state
        self.outputs = Actuation()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._thread.join()
        self._port.close()

    @property
    def timed_out(self):
        """Whether the device has missed its commands, and acts by itself."""
        if self._kind == "vesc":
            return not self._emulator._commanded.fresh(self._car.time_s)
        return self._emulator._firmware._timed_out

    @property
    def holds_the_car(self):
        outputs = self.outputs
        return outputs.brake.position > 0 and not outputs.throttle.throttle and abs(self.truth.speed_mps) < 0.01

    def _run(self):
        due_s = time.monotonic()
        while not self._closing.wait(due_s - time.monotonic()):
            due_s = max(due_s, time.monotonic() - LONGEST_DEBT_S) + STEP_S
            self._port.send(self._car.step(), self._car.time_s)
            self.outputs = self._port.receive()
            self._car.write(self.outputs)
