"""Where the steering rack is, from a potentiometer that is true but late and a step count that is prompt but drifts."""

from tierod.records.hardware import SteeringFeedback
from tierod.signals.filters import Delay, low_pass
from tierod.vehicle.steering import StepperSteering


class RackPosition:
    """All positions are measured from the potentiometer's zero, positive to the right."""

    def __init__(self, steering: StepperSteering, first: SteeringFeedback) -> None:
        self._control = steering.control
        self._per_step_m = steering.stepper.travel_per_step_m
        self._per_count_m = steering.potentiometer.travel_per_count_m
        self._steps_then = Delay(steering.potentiometer.delay_s, first.stepper_steps)
        self.position_m = first.potentiometer_counts * self._per_count_m
        self._offset_m = self.position_m - first.stepper_steps * self._per_step_m

    def update(self, feedback: SteeringFeedback, time_s: float, dt_s: float) -> None:
        self._steps_then.push(feedback.stepper_steps, time_s)
        stepped_then_m = self._steps_then.output(time_s) * self._per_step_m
        offset_m = feedback.potentiometer_counts * self._per_count_m - stepped_then_m
        self._offset_m = low_pass(self._offset_m, offset_m, dt_s, self._control.potentiometer_filter_s)
        self.position_m = feedback.stepper_steps * self._per_step_m + self._offset_m
