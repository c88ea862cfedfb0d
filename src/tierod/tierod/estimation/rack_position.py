"""Where the steering rack is, from a potentiometer that is true but late and a step count that is prompt but drifts."""

from tierod.signals.filters import Delay, low_pass
from tierod.vehicle.steering import StepperSteering


class RackPosition:
    """The motor's position is in metres of rack, too."""

    def __init__(self, steering: StepperSteering, motor_m: float) -> None:
        self._control = steering.control
        self._motor_then = Delay(steering.potentiometer.delay_s, motor_m)
        self._offset_m = -motor_m
        self._measured = False
        self.travel_m = 0.0

    def update(self, motor_m: float, measured_m: float | None, time_s: float, dt_s: float) -> None:
        """With no measurement the step count carries on alone, which is good enough to stop the car by."""
        self._motor_then.push(motor_m, time_s)
        motor_then_m = self._motor_then.output(time_s)
        if measured_m is not None:
            offset_m = measured_m - motor_then_m
            if self._measured:
                offset_m = low_pass(self._offset_m, offset_m, dt_s, self._control.potentiometer_filter_s)
            self._offset_m, self._measured = offset_m, True
        self.travel_m = motor_m + self._offset_m
