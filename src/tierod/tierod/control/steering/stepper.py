"""The steering node's logic: a wheel angle in, a stepper target out, and the states of Jensen's figure 4.1."""

import math

from tierod.control.steering.rack_servo import RackServo, stepper_speed
from tierod.files.models import plain
from tierod.records.commands import SteeringCommand
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.reports import SteeringReport
from tierod.records.status import HEALTHY, Condition, Level
from tierod.safety.steering_diagnosis import HAND_ON_WHEEL, RACK_JAM, SKIPPED_STEPS, UNNAMED, diagnose
from tierod.signals.filters import Delay, all_finite, clamp, low_pass, smaller
from tierod.signals.inputs import Input, first_complaint
from tierod.vehicle.calibrations import SteeringCalibration
from tierod.vehicle.description import Vehicle

WINDOW_S = 0.04
FILTER_S = 0.03
STOP_CLEARANCE_M = 0.001
UNCALIBRATED = Condition(
    Level.WAITING, "uncalibrated", "the steering is not calibrated: call steering/calibrate_limits"
)


class SteeringLead:
    """Aims ahead of a moving command, to make up for the stepper's lag."""

    def __init__(self) -> None:
        self._before, self._earlier = Delay(WINDOW_S, 0.0), Delay(2 * WINDOW_S, 0.0)
        self._time_s = 0.0
        self._trend_radps = 0.0

    def update(self, command_rad: float, dt_s: float) -> None:
        self._time_s += dt_s
        before_rad = self._before.exchange(command_rad, self._time_s)
        earlier_rad = self._earlier.exchange(command_rad, self._time_s)
        newer_rad, older_rad = command_rad - before_rad, before_rad - earlier_rad
        # The rate that the command has kept up over two windows. A step has none, so it is not overshot.
        steady_rad = clamp(newer_rad, 0.0, older_rad) if older_rad > 0.0 else clamp(newer_rad, older_rad, 0.0)
        self._trend_radps = low_pass(self._trend_radps, steady_rad / WINDOW_S, dt_s, FILTER_S)

    def angle(self, lead_s: float, largest_rad: float) -> float:
        return clamp(self._trend_radps * lead_s, -largest_rad, largest_rad)


class SteeringController:
    """Steers a rack by a stepper motor, and finds its faults."""

    def __init__(self, vehicle: Vehicle, calibration: SteeringCalibration | None) -> None:
        self.steering = plain(vehicle.stepper_steering)
        self._geometry = vehicle.stepper_steering.rack.geometry()
        self._slope_rad_per_m = self._geometry.centre_slope_rad_per_m
        self._angle_per_step_rad = abs(self._slope_rad_per_m * vehicle.stepper_steering.stepper.travel_per_step_m)
        self.calibration = calibration
        self._sensors = Input("the steering's feedback", vehicle.safety.input_timeout_s)
        self._commands = Input("steering/command", vehicle.safety.input_timeout_s)
        self._command = SteeringCommand()
        self._lead = SteeringLead()
        self._fault: Condition | None = None
        self.servo: RackServo | None = None
        self.override: SteeringOutput | None = None
        """Set by a calibration, for as long as that drives the servo."""

    def use(self, calibration: SteeringCalibration | None) -> None:
        self.calibration = calibration
        if self.servo:
            self._restart_servo(self.servo.feedback)

    def on_command(self, command: SteeringCommand, now: float) -> None:
        if self._commands.accept(all_finite(command.angle_rad, command.rate_radps, command.vehicle_speed_mps), now):
            self._command = command

    def on_feedback(self, feedback: SteeringFeedback, now: float) -> None:
        interrupted = not self._sensors.fresh(now)
        counts = feedback.potentiometer_counts
        valid = math.isfinite(feedback.stamp_s) and len(counts) == self.steering.potentiometer.sensors
        if not self._sensors.accept(valid and (math.isfinite(counts[0]) or math.isfinite(counts[-1])), now):
            return
        if interrupted or self.servo is None:
            self._restart_servo(feedback)
            return
        self._lead.update(self._command.angle_rad, self.servo.update(feedback))
        self._judge(self.servo)

    def output(self, now: float) -> SteeringOutput | None:
        """None while the stepper cannot be steered safely. The bridge takes that silence as a reason to stop."""
        servo, command, steering = self.servo, self._command, self.steering
        if servo is None or not self._sensors.fresh(now) or not self._commands.fresh(now):
            return None
        if self.override:
            # The command to steer may trail the mode. A release would end the watch that the calibration relies on.
            return self.override if command.enabled else SteeringOutput(False, float(servo.feedback.stepper_steps))
        if not command.enabled or self.calibration is None or self._fault is HAND_ON_WHEEL:
            return servo.release()
        if self._fault is RACK_JAM:
            return servo.hold()
        if self._fault is None and servo.monitor is None:
            servo.watch()
        largest_lead_rad = 2.0 * steering.control.moving_dead_band_steps * self._angle_per_step_rad
        aim_rad = command.angle_rad + self._lead.angle(steering.control.lead_s, largest_lead_rad)
        aim_rad = clamp(aim_rad, -steering.max_angle_rad, steering.max_angle_rad) - steering.offset_rad
        reach_m = self.calibration.travel_m - STOP_CLEARANCE_M
        speed = smaller(self._available_steps_per_s(), abs(command.rate_radps or math.inf) / self._angle_per_step_rad)
        return servo.move_to(clamp(self._geometry.travel(aim_rad), -reach_m, reach_m), speed)

    def report(self, now: float) -> SteeringReport | None:
        if self.servo is None or not self._sensors.fresh(now):
            return None
        stop_m = self.steering.rack.travel_m
        left_rad, right_rad = self._geometry.wheel_angles(clamp(self.servo.rack.travel_m, -stop_m, stop_m))
        left_rad, right_rad = left_rad + self.steering.offset_rad, right_rad + self.steering.offset_rad
        return SteeringReport(
            self.servo.feedback.stamp_s,
            self.state(now),
            (left_rad + right_rad) / 2.0,
            self._command.angle_rad,
            left_rad,
            right_rad,
            self.servo.speed_mps * self._slope_rad_per_m,
            self._available_steps_per_s() * self._angle_per_step_rad,
        )

    def state(self, now: float) -> str:
        if self._fault:
            return "fault"
        if not self._sensors.fresh(now) or not self._commands.fresh(now):
            return "waiting"
        return "calibrating" if self.override else "working" if self.calibration else "uncalibrated"

    def condition(self, now: float) -> Condition:
        inputs = first_complaint(now, self._sensors, self._commands)
        if self._fault or inputs.level == Level.WAITING:
            return self._fault or inputs
        if self.calibration is None:
            return UNCALIBRATED
        return self.servo.sensors.condition if self.servo and inputs is HEALTHY else inputs

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()
        self._fault = None
        self.use(self.calibration)

    def _restart_servo(self, feedback: SteeringFeedback) -> None:
        self.servo = RackServo(self.steering, self.calibration.centres_counts if self.calibration else None, feedback)

    def _judge(self, servo: RackServo) -> None:
        if self._fault in (None, UNNAMED):
            if servo.sensors.condition.level == Level.FAULT:
                self._fault = servo.sensors.condition
            elif servo.monitor and servo.monitor.alarm and not self.override:
                self._fault = diagnose(servo.monitor.history, self.steering.potentiometer.noise_m)
        if self._fault not in (None, UNNAMED):
            servo.monitor = None

    def _available_steps_per_s(self) -> float:
        if self.calibration is None:
            return 0.0
        vehicle_speed_mps = 0.0 if self._fault is SKIPPED_STEPS else self._command.vehicle_speed_mps
        return stepper_speed(self.steering, self.calibration.base_speed_steps_per_s, vehicle_speed_mps)
