"""Where the steering rack is, from a potentiometer that is true but late and a step count that is prompt but drifts."""

from collections import deque

from tierod.files.models import plain
from tierod.signals.filters import low_pass
from tierod.vehicle.sections.steering import StepperSteering


class MotorThen:
    """Where the motor was when the potentiometer was read, even if the message from that time was lost."""

    def __init__(self, steering: StepperSteering) -> None:
        self._delay_s = steering.potentiometer.delay_s
        self._acceleration_mps2 = steering.stepper.acceleration_steps_per_s2 * abs(steering.stepper.travel_per_step_m)
        self._past: deque[tuple[float, float]] = deque()
        self.doubt_m = 0.0
        """How far the motor's ramp can have taken it from the last answer."""

    def update(self, position_m: float, time_s: float) -> float:
        past, then_s = self._past, time_s - self._delay_s
        past.append((time_s, position_m))
        while len(past) > 1 and past[1][0] <= then_s:
            past.popleft()
        before_s, before_m = past[0]
        if before_s >= then_s:
            self.doubt_m = 0.0
            return before_m
        after_s, after_m = past[1]
        self.doubt_m = self._acceleration_mps2 * (then_s - before_s) * (after_s - then_s) / 2.0
        return before_m + (after_m - before_m) * (then_s - before_s) / (after_s - before_s)


class RackPosition:
    """The motor's position is in metres of rack, too."""

    def __init__(self, steering: StepperSteering, motor_m: float) -> None:
        self._control = plain(steering.control)
        self._motor_then = MotorThen(steering)
        self._offset_m = -motor_m
        self._measured = False
        self.travel_m = 0.0

    def update(self, motor_m: float, measured_m: float | None, time_s: float, dt_s: float) -> None:
        """With no measurement the step count carries on alone, which is good enough to stop the car by."""
        motor_then_m = self._motor_then.update(motor_m, time_s)
        if measured_m is not None:
            offset_m = measured_m - motor_then_m
            if self._measured:
                offset_m = low_pass(self._offset_m, offset_m, dt_s, self._control.potentiometer_filter_s)
            self._offset_m, self._measured = offset_m, True
        self.travel_m = motor_m + self._offset_m
