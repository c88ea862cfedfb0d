"""The whole stack in lockstep, and seeded manoeuvres to put it through."""

import math
from collections.abc import Callable
from random import Random

from tierod.calibration.procedure import Steps
from tierod.control.navigation import Navigator, load_navigator
from tierod.control.steering.stepper import SteeringController
from tierod.errors import TierodError
from tierod.records.commands import DriveCommand
from tierod.records.status import Answer, Mode
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, SimulatedCar
from tierod.vehicle.calibrations import SteeringCalibration
from tierod.vehicle.simulation import VehicleFile

Manoeuvre = Callable[[float], DriveCommand]
"""The command at each time since its start."""

LONGEST_START_S = 3.0
LONGEST_CALIBRATION_S = 60.0
HARDEST_CORNERING_MPS2 = 6.0


class Rig:
    """An engaged car at rest."""

    def __init__(self, vehicle: VehicleFile, car: SimulatedCar, navigator: Navigator | None = None) -> None:
        self.vehicle, self.car = vehicle, car
        self.stack = Lockstep(vehicle, car, navigator or load_navigator("pure_pursuit", vehicle))
        if not self.drive(LONGEST_START_S, until=lambda: self.stack.view.status.mode == Mode.AUTONOMOUS):
            raise TierodError(f"the car did not engage: {self.stack.view.status.reason}.")

    def faults(self) -> list[str]:
        """The codes in the vehicle's status."""
        return [line.partition(":")[0] for line in self.stack.view.status.faults]

    def drive(self, seconds: float, manoeuvre: Manoeuvre | None = None, until: Callable[[], object] = bool) -> bool:
        """Whether `until` came true in that time. With no manoeuvre, any commands are the follower's."""
        for step in range(round(seconds / STEP_S)):
            self.step(manoeuvre, step * STEP_S)
            if until():
                return True
        return False

    def step(self, manoeuvre: Manoeuvre | None, time_s: float) -> None:
        if manoeuvre and self.car.steps % STEPS_PER_SAMPLE:
            self.stack.send("drive", manoeuvre(time_s))
        self.stack.step()

    def random_manoeuvre(self, dice: Random) -> Manoeuvre:
        """Steps, sweeps or a slalom, from slight to full lock: at rest, in reverse or at any speed."""
        limits = self.vehicle.limits
        reverse_mps = -dice.uniform(0.3, limits.max_reverse_speed_mps)
        forward_mps = dice.uniform(0.3, limits.max_speed_mps)
        speed_mps = dice.choice((0.0, reverse_mps, forward_mps, forward_mps, limits.max_speed_mps))
        shape = dice.choice((math.sin, lambda x: math.copysign(1, math.sin(x)), lambda x: math.asin(math.sin(x))))
        share, phase = dice.choice((1.0, dice.uniform(0.1, 1))), dice.uniform(0, math.tau)
        frequency_radps = math.tau / dice.choice((dice.uniform(0.4, 2), dice.uniform(2, 10)))
        rate_radps = dice.choice((0.0, 0.0, dice.uniform(0.03, 0.6)))

        def command(time_s: float) -> DriveCommand:
            angle_rad = share * self._largest_angle_rad() * shape(phase + frequency_radps * time_s)
            return DriveCommand(speed_mps, angle_rad, steering_rate_radps=rate_radps)

        return command

    @property
    def steering(self) -> SteeringController:
        assert isinstance(self.stack.parts["steering"], SteeringController)
        return self.stack.parts["steering"]

    def calibrate(self, procedure: Callable[[SteeringController], Steps[tuple[SteeringCalibration, str]]]) -> Answer:
        calibrator = self.stack.calibrators["steering"]
        if refusal := calibrator.start(procedure(self.steering), self.car.time_s):
            return refusal
        if not self.drive(LONGEST_CALIBRATION_S, until=lambda: calibrator.answers):
            return Answer(False, "the calibration did not end")
        self.drive(0.3)
        return calibrator.answers[0]

    def _largest_angle_rad(self) -> float:
        grip_rad = math.atan2(
            HARDEST_CORNERING_MPS2 * self.vehicle.chassis.wheelbase_m, self.car.body.state.speed_mps**2
        )
        return min(self.vehicle.steering.max_angle_rad, grip_rad)
