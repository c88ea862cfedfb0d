"""Keeps a stepper from running to a target that was meant for the step count of before a restart."""

from dataclasses import replace

from tierod.records.hardware import SteeringOutput

# Time enough for the steering node to find the rack again on the new count.
SETTLING_READINGS = 50


class StaleTarget:
    """A driver that is opened while the steering is engaged holds the motor, until a new target is worked out."""

    def __init__(self) -> None:
        self._readings = 0
        self._first_target: float | None = None
        self._trusted = False

    def on_reading(self) -> None:
        self._readings += 1

    def guard(self, output: SteeringOutput) -> SteeringOutput:
        if self._first_target is None:
            self._first_target = output.target
        renewed = self._readings >= SETTLING_READINGS and output.target != self._first_target
        self._trusted = self._trusted or renewed or not output.engaged
        return output if self._trusted else replace(output, speed=0.0)
