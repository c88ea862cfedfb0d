"""The brake node's logic: a pressure or a pedal position in, an actuator position out."""

import math

from tierod.control.brake.pressure_loop import PressureLoop
from tierod.files.models import plain
from tierod.records.commands import BrakeCommand
from tierod.records.hardware import SENSOR_PERIOD_S, BrakeFeedback, BrakeOutput
from tierod.records.reports import BrakeReport
from tierod.records.status import HEALTHY, Condition, Level
from tierod.safety.brake_monitor import BrakeMonitor
from tierod.signals.filters import all_finite, smaller
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.calibrations import BrakeCalibration
from tierod.vehicle.description import Vehicle

LONGEST_SAMPLE_S = 0.08
"""One reading after a gap is no proof that a fault lasted all that time."""
UNCALIBRATED = Condition(Level.WAITING, "uncalibrated", "the brake is not calibrated: call brake/calibrate")


class BrakeController:
    """Works a hydraulic brake to a pressure, and watches it."""

    def __init__(self, vehicle: Vehicle, calibration: BrakeCalibration | None) -> None:
        self.brake = plain(vehicle.hydraulic_brake)
        self._sensors = Input("the brake's feedback", vehicle.safety.input_timeout_s)
        self._commands = Input("brake/command", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._monitor = BrakeMonitor(vehicle.hydraulic_brake)
        self._command_bar = self._asked_position = 0.0
        self.report = BrakeReport()
        self.override: BrakeOutput | None = None
        """Set by a calibration, for as long as that moves the actuator."""
        self.use(calibration)

    def use(self, calibration: BrakeCalibration | None) -> None:
        self.calibration = calibration
        self._loop = PressureLoop(self.brake, calibration) if calibration else None

    def on_command(self, command: BrakeCommand, now: float) -> BrakeOutput | None:
        if not self._commands.accept(math.isfinite(command.pressure_bar), now):
            return None
        self._command_bar = smaller(command.pressure_bar, self.brake.max_pressure_bar) if command.enabled else 0.0
        self._asked_position = 0.0
        if self.override:
            return self.override
        if self._loop is None:
            return BrakeOutput(self.brake.failsafe_position if self._command_bar > 0 else 0.0)
        position = self._loop.position_for(self._command_bar)
        self._asked_position = position if command.enabled else 0.0
        return BrakeOutput(self._asked_position)

    def on_feedback(self, feedback: BrakeFeedback, now: float) -> BrakeReport | None:
        if not self._sensors.accept(all_finite(feedback.stamp_s, feedback.position), now):
            return None
        dt_s = smaller(self._clock.step(feedback.stamp_s, SENSOR_PERIOD_S), LONGEST_SAMPLE_S)
        # A calibration is called for because the table is wrong, so it is not held to the table.
        loop = None if self.override else self._loop
        table_bar = loop.table_pressure(feedback.position) if loop else 0.0
        pressure_bar = self._monitor.pressure(feedback, table_bar, dt_s)
        if loop:
            self._monitor.follow(feedback.position, self._asked_position, dt_s)
            # What looks like a leak may be a sensor that reads high, which must not ease the brake.
            doubted = pressure_bar is not None and self._monitor.condition.level == Level.FAULT
            loop.on_feedback(feedback.position, min(pressure_bar or 0.0, table_bar) if doubted else pressure_bar, dt_s)
        self.report = BrakeReport(
            feedback.stamp_s,
            table_bar if pressure_bar is None else pressure_bar,
            self._command_bar,
            feedback.front_bar,
            feedback.rear_bar,
            feedback.position,
            pressure_bar is not None,
        )
        return self.report

    def condition(self, now: float) -> Condition:
        inputs, own = first_complaint(now, self._sensors, self._commands), self._monitor.condition
        if own.level == Level.FAULT:
            return own
        if inputs.level != Level.WAITING and self.calibration is None:
            return UNCALIBRATED
        return own if inputs is HEALTHY else inputs

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()
        self._monitor = BrakeMonitor(self.brake)


class PedalBrakeController:
    """Passes a pedal position on."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._sensors = Input("the brake's feedback", vehicle.safety.input_timeout_s)
        self._commands = Input("brake/command", vehicle.safety.input_timeout_s)

    def on_command(self, command: BrakeCommand, now: float) -> BrakeOutput | None:
        if not self._commands.accept(0 <= command.pedal <= 1, now):
            return None
        return BrakeOutput(command.pedal if command.enabled else 0.0)

    def on_feedback(self, feedback: BrakeFeedback, now: float) -> BrakeReport | None:
        if not self._sensors.accept(all_finite(feedback.stamp_s, feedback.position), now):
            return None
        return BrakeReport(feedback.stamp_s, position=feedback.position)

    def condition(self, now: float) -> Condition:
        return first_complaint(now, self._sensors, self._commands)

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()
