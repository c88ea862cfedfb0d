"""Position control of a stepper motor, after Jensen 4.2.3 and 4.2.4."""

from tierod.records.hardware import SteeringFeedback
from tierod.vehicle.steering import StepperSteering


def stepper_speed(steering: StepperSteering, base_steps_per_s: float, vehicle_speed_mps: float) -> float:
    """Equation (4.4): rolling tyres turn more easily, so the motor may run faster without skipping."""
    control = steering.control
    speed_mps = abs(vehicle_speed_mps)
    extra = control.speed_gain_steps_per_m * speed_mps if speed_mps > control.speed_gain_from_mps else 0.0
    return min(base_steps_per_s + extra, steering.stepper.max_speed_steps_per_s)


def next_target(steering: StepperSteering, target: float, feedback: SteeringFeedback, error_m: float) -> float:
    """Equation (4.2), behind the two dead bands that keep the motor from hunting on sensor noise."""
    control = steering.control
    error_steps = error_m / steering.stepper.travel_per_step_m
    wanted = feedback.stepper_steps + round(error_steps)
    if not feedback.moving:
        return wanted if abs(error_steps) > control.resting_dead_band_steps else target
    # The paper looks at the error alone, and so runs on to a stale target that lies beyond the wanted one.
    return wanted if max(abs(error_steps), abs(wanted - target)) > control.moving_dead_band_steps else target
