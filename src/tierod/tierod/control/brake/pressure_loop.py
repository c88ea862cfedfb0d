"""Closed-loop brake pressure on a position actuator that ignores small moves.

Jensen's PID on the actuator's position failed on that dead band. Here the table does the quick work, the feedback only
learns how far the table is off, and a move that is too small is made as two that are not.
"""

import math

from tierod.files.models import plain
from tierod.signals.filters import clamp, larger, low_pass
from tierod.signals.lookup import interpolate
from tierod.vehicle.calibrations import BrakeCalibration
from tierod.vehicle.sections.longitudinal import HydraulicBrake

# Released, the actuator waits this share of its stroke short of the point where pressure starts.
STANDBY_CLEARANCE = 0.06
STRENGTHS = (0.4, 2.0)
LEAST_TELLING_BAR = 0.5
STILL = 0.002
SETTLING_S = 0.08
ERROR_FILTER_S = 0.06
DETOUR_S = 0.06
RESTING_S = 0.3
# A new command is met more closely than an old one is held, or noise would now and then tip a settled error over.
NEW_COMMAND_S = 1.7
NEW_COMMAND_BAR = 0.05
NEW_TOLERANCE_SHARE = 0.6


class PressureLoop:
    """Finds the actuator's position for a pressure."""

    def __init__(self, brake: HydraulicBrake, table: BrakeCalibration) -> None:
        self._control = plain(brake.control)
        self._dead_band = brake.dead_band_m / brake.stroke_m
        self._table = plain(table)
        self._strength = 1.0
        self._position = 0.0
        self._still_s = 0.0
        self._pressure_bar: float | None = None
        self._sent = 0.0
        self._detour_s = 0.0
        self._command_bar = 0.0
        self._command_age_s = 0.0

    def table_pressure(self, position: float) -> float:
        return interpolate(position, self._table.positions, self._table.pressures_bar)

    def on_feedback(self, position: float, pressure_bar: float | None, dt_s: float) -> None:
        self._still_s = self._still_s + dt_s if abs(position - self._position) < STILL else 0.0
        self._position = position
        self._detour_s -= dt_s
        self._command_age_s += dt_s
        if pressure_bar is None or not self._control.closed_loop:
            self._pressure_bar, self._strength = None, 1.0
            return
        self._pressure_bar = low_pass(self._pressure_bar or pressure_bar, pressure_bar, dt_s, ERROR_FILTER_S)
        table_bar = self.table_pressure(position)
        # The pressure trails a moving actuator, which says nothing about the table.
        if self._still_s >= SETTLING_S and table_bar > LEAST_TELLING_BAR:
            strength = clamp(pressure_bar / table_bar, *STRENGTHS)
            self._strength = low_pass(self._strength, strength, dt_s, self._control.learning_time_s)

    def position_for(self, command_bar: float) -> float:
        if abs(command_bar - self._command_bar) > NEW_COMMAND_BAR:
            self._command_bar, self._command_age_s = command_bar, 0.0
        if command_bar <= 0.0:
            self._sent, self._detour_s = larger(0.0, self._table.positions[0] - STANDBY_CLEARANCE), 0.0
            return self._sent
        wanted = interpolate(command_bar / self._strength, self._table.pressures_bar, self._table.positions)
        if self._detour_s > 0 and abs(wanted - self._sent) < 4 * self._dead_band:
            return self._sent
        error_bar = abs(command_bar - (self._pressure_bar or 0.0))
        new = self._command_age_s < NEW_COMMAND_S
        too_far_off = error_bar > self._control.tolerance_bar * (NEW_TOLERANCE_SHARE if new else 1.0)
        if self._pressure_bar is None or (abs(wanted - self._sent) > 1.05 * self._dead_band and (new or too_far_off)):
            self._sent = wanted
        elif too_far_off and self._still_s > RESTING_S and abs(wanted - self._position) > STILL:
            self._sent, self._detour_s, self._still_s = self._detour(wanted), DETOUR_S, 0.0
        return self._sent

    def _detour(self, wanted: float) -> float:
        """Beyond the goal or, where the stroke ends there, back the other way."""
        way = math.copysign(1.5 * self._dead_band, wanted - self._position)
        return wanted + way if 0 <= wanted + way <= 1 else clamp(self._position - way, 0.0, 1.0)
