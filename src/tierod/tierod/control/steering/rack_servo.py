"""Position control of the rack by a stepper motor, after Jensen 4.2.3 and 4.2.4."""

from collections.abc import Sequence

from tierod.estimation.angle_sensors import AngleSensors
from tierod.estimation.rack_position import RackPosition
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.safety.steering_monitor import SteeringMonitor
from tierod.signals.filters import low_pass, smaller
from tierod.signals.timing import StampSteps
from tierod.vehicle.sections.steering import StepperSteering

SPEED_FILTER_S = 0.03


def stepper_speed(steering: StepperSteering, base_steps_per_s: float, vehicle_speed_mps: float) -> float:
    """Equation (4.4): rolling tyres turn more easily, so the motor may run faster without skipping."""
    control = steering.control
    speed_mps = abs(vehicle_speed_mps)
    extra = control.speed_gain_steps_per_m * speed_mps if speed_mps > control.speed_gain_from_mps else 0.0
    return smaller(base_steps_per_s + extra, steering.stepper.max_speed_steps_per_s)


def next_target(steering: StepperSteering, target: float, feedback: SteeringFeedback, error_steps: float) -> float:
    """Equation (4.2), behind the two dead bands that keep the motor from hunting on sensor noise."""
    control = steering.control
    wanted = feedback.stepper_steps + round(error_steps)
    if not feedback.moving:
        return wanted if abs(error_steps) > control.resting_dead_band_steps else target
    # The paper looks at the error alone, and so runs on to a stale target that lies beyond the wanted one.
    return wanted if max(abs(error_steps), abs(wanted - target)) > control.moving_dead_band_steps else target


class RackServo:
    """The motor with its sensors, and the watch that is kept on them while it is engaged."""

    def __init__(
        self, steering: StepperSteering, centres_counts: Sequence[float] | None, first: SteeringFeedback
    ) -> None:
        self._steering = steering
        self._per_step_m = steering.stepper.travel_per_step_m
        self._per_tick_m = steering.stepper.steps_per_tick * self._per_step_m
        self._target_steps = float(first.stepper_steps)
        self.feedback = first
        self.clock = StampSteps()
        self.sensors = AngleSensors(steering.potentiometer.scale(), centres_counts)
        self.rack = RackPosition(steering, first.stepper_steps * self._per_step_m)
        self.monitor: SteeringMonitor | None = None
        self.measured_m: float | None = None
        self.speed_mps = 0.0
        self.update(first)

    def update(self, feedback: SteeringFeedback) -> float:
        """The time step."""
        dt_s = self.clock.step(feedback.stamp_s, STEERING_PERIOD_S)
        moved_m = (feedback.stepper_steps - self.feedback.stepper_steps) * self._per_step_m
        self.speed_mps = low_pass(self.speed_mps, moved_m / dt_s, dt_s, SPEED_FILTER_S)
        self.feedback = feedback
        motor_m, shaft_m = self._positions_m()
        measured_m = self.measured_m = self.sensors.read(feedback.potentiometer_counts)
        self.rack.update(motor_m, measured_m, self.clock.elapsed_s, dt_s)
        if self.monitor:
            self.monitor.update(motor_m, shaft_m, measured_m, self.clock.elapsed_s, dt_s)
        return dt_s

    def move_to(self, travel_m: float, steps_per_s: float) -> SteeringOutput:
        error_steps = (travel_m - self.rack.travel_m) / self._per_step_m
        self._target_steps = next_target(self._steering, self._target_steps, self.feedback, error_steps)
        return SteeringOutput(True, self._target_steps, steps_per_s)

    def hold(self) -> SteeringOutput:
        """Stops the motor wherever it is."""
        self._target_steps = float(self.feedback.stepper_steps)
        return SteeringOutput(True, self._target_steps, 0.0)

    def release(self) -> SteeringOutput:
        self._target_steps, self.monitor = float(self.feedback.stepper_steps), None
        return SteeringOutput(False, self._target_steps, 0.0)

    def watch(self) -> SteeringMonitor:
        """The monitor, which is started if it is not running."""
        self.monitor = self.monitor or SteeringMonitor(self._steering, *self._positions_m(), self.clock.elapsed_s)
        return self.monitor

    def _positions_m(self) -> tuple[float, float]:
        return self.feedback.stepper_steps * self._per_step_m, self.feedback.encoder_ticks * self._per_tick_m
