"""The brake node's logic: a pressure in, an actuator position out, after Jensen chapter 5."""

import math

from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.records.reports import BrakeReport
from tierod.records.status import Condition, Level
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.lookup import interpolate
from tierod.vehicle.calibrations import BrakeCalibration
from tierod.vehicle.description import Vehicle

# Released, the actuator waits this share of its stroke short of the point where pressure starts.
STANDBY_CLEARANCE = 0.06


class BrakeController:
    def __init__(self, vehicle: Vehicle, calibration: BrakeCalibration | None) -> None:
        self._brake = vehicle.brake
        self.calibration = calibration
        self._sensors = Input("the brake's sensors", vehicle.safety.input_timeout_s)
        self._commands = Input("brake/command", vehicle.safety.input_timeout_s)
        self._command_bar = 0.0

    def on_command(self, command: BrakeCommand, now: float) -> BrakeOutput | None:
        if not self._commands.accept(math.isfinite(command.pressure_bar), now):
            return None
        self._command_bar = min(command.pressure_bar, self._brake.max_pressure_bar) if command.enabled else 0.0
        if not command.enabled:
            return BrakeOutput(0.0)
        if self.calibration is None:
            return BrakeOutput(self._brake.failsafe_position if self._command_bar > 0 else 0.0)
        table = self.calibration
        if self._command_bar <= 0:
            return BrakeOutput(max(0.0, table.positions[0] - STANDBY_CLEARANCE))
        return BrakeOutput(interpolate(self._command_bar, table.pressures_bar, table.positions))

    def on_feedback(self, feedback: BrakeFeedback, now: float) -> BrakeReport | None:
        front, rear = feedback.front_bar, feedback.rear_bar
        if not self._sensors.accept(all_finite(feedback.stamp_s, front, rear, feedback.position), now):
            return None
        return BrakeReport(feedback.stamp_s, (front + rear) / 2, self._command_bar, front, rear, feedback.position)

    def condition(self, now: float) -> Condition:
        if self.calibration is None:
            return Condition(Level.WAITING, "uncalibrated", "the brake is not calibrated")
        return first_complaint(now, self._sensors, self._commands)

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()
