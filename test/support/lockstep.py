"""Drives a simulated car in lockstep, and keeps the truth about it."""

import math

import numpy as np

from tierod.control.navigation import load_navigator
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, SimulatedCar
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.simulation import VehicleFile

_ECOCAR = load_vehicle("ecocar").model_dump()


def ecocar(**sections):
    """The Ecocar with some values changed, as in `ecocar(simulation={"brake": {"drift_factor": 1.2}})`."""
    return VehicleFile.model_validate(_merged(_ECOCAR, sections))


def changed(name, **sections):
    """The same for any built-in vehicle."""
    return VehicleFile.model_validate(_merged(load_vehicle(name).model_dump(), sections))


def _merged(values, changes):
    if not (isinstance(values, dict) and isinstance(changes, dict)):
        return changes
    return values | {key: _merged(values.get(key), change) for key, change in changes.items()}


class Recording:
    """One array for each key of `DrivenCar.sample`, with a value for every step of the car."""

    def __init__(self, samples):
        self._samples = samples

    def __getattr__(self, name):
        return np.array([sample[name] for sample in self._samples])

    def after(self, seconds):
        return Recording(self._samples[round(seconds / STEP_S) :])

    def seconds_until(self, condition):
        """`condition` has a truth value for every step. Infinite if it never holds."""
        return (np.argmax(condition) + 1) * STEP_S if condition.any() else math.inf


class DrivenCar:
    """An engaged car at rest."""

    def __init__(self, vehicle=None, seed=0, follower="pure_pursuit", start=(0.0, 0.0, 0.0), engaged=True):
        self.vehicle = vehicle or ecocar()
        self.car = _TamperedCar(self.vehicle, BicycleBody(self.vehicle, start), seed, epoch_s=1000.0)
        self.stack = Lockstep(self.vehicle, self.car, load_navigator(follower, self.vehicle))
        self.truth = self.car.body.state
        while engaged and self.status.mode != Mode.AUTONOMOUS:
            assert self.car.time_s < 4, self.status.reason
            self.stack.step()

    @property
    def status(self):
        return self.stack.view.status

    def engage(self, mode=Mode.AUTONOMOUS):
        return self.stack.modes.engage(self.car.time_s, mode)

    def wait_for(self, condition, seconds=5.0, command=None):
        """Steps until `condition()` holds, which it must within `seconds`."""
        deadline_s = self.car.time_s + seconds
        while not condition():
            assert self.car.time_s < deadline_s, self.status
            if command:
                self.stack.send("drive", command)
            self.stack.step()

    def restart(self, name):
        """The part forgets all that it knew, as its node would."""
        self.stack.parts[name].__init__(self.vehicle)

    def tamper(self, change):
        """From now on, `change(sensors)` may alter each reading before the stack sees it. None ends that."""
        self.car.change = change

    def drive(self, seconds, speed_mps=0.0, steering_rad=0.0, **more):
        """Sends one command on `drive` at 50 Hz."""
        return self.run(seconds, lambda _: DriveCommand(speed_mps, steering_rad, **more))

    def run(self, seconds, command_at=None):
        """Sends `command_at(seconds since the call)` on `drive` at 50 Hz, or else nothing."""
        samples = []
        for step in range(round(seconds / STEP_S)):
            if command_at and self.car.steps % STEPS_PER_SAMPLE:
                self.stack.send("drive", command_at(step * STEP_S))
            self.stack.step()
            samples.append(self.sample())
        return Recording(samples)

    def sample(self):
        stack, truth = self.stack, self.truth
        return {name: getattr(truth, name) for name in truth.__slots__} | {
            "throttle": self.car.throttle,
            "brake_bar": self.car.brake.pressure_bar,
            "brake_command_bar": stack.view.brake_command.pressure_bar,
            "steering_command_rad": stack.view.steering_command.angle_rad,
            "reported_steering_rad": stack.view.steering.angle_rad,
            "reported_rate_radps": stack.view.steering.rate_radps,
            "odom_speed_mps": stack.view.odom.speed_mps,
            "mode": self.status.mode,
            "stepper": self.car.sensors.steering,
        }


class _TamperedCar(SimulatedCar):
    change = None

    def step(self):
        self.sensors = super().step()
        if self.change:
            self.change(self.sensors)
        return self.sensors
