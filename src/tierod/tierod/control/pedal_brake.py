"""The brake node's logic for a pedal, which has no pressure to control."""

from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.records.reports import BrakeReport
from tierod.records.status import Condition
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.vehicle.description import Vehicle


class PedalBrakeController:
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
