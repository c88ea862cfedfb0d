"""The steering node's logic: a wheel angle in, a stepper target out."""

from tierod.control.stepper import next_target, stepper_speed
from tierod.estimation.rack_position import RackPosition
from tierod.records.commands import SteeringCommand
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.records.reports import SteeringReport
from tierod.records.status import Condition, Level
from tierod.signals.filters import Delay, all_finite, clamp, low_pass
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.calibrations import SteeringCalibration
from tierod.vehicle.description import Vehicle

STOP_CLEARANCE_M = 0.001
RATE_FILTER_S = 0.03
TREND_WINDOW_S = 0.04


class SteeringController:
    def __init__(self, vehicle: Vehicle, calibration: SteeringCalibration | None) -> None:
        self._steering = vehicle.steering
        self._geometry = vehicle.steering.rack.geometry()
        self._angle_per_step_rad = self._geometry.centre_slope_rad_per_m * vehicle.steering.stepper.travel_per_step_m
        self.calibration = calibration
        self._sensors = Input("the steering's sensors", vehicle.safety.input_timeout_s)
        self._commands = Input("steering/command", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._command = SteeringCommand()
        self._feedback: SteeringFeedback | None = None
        self._rack: RackPosition | None = None
        self._target_steps = 0.0
        self._rate_radps = 0.0
        self._past_commands = (Delay(TREND_WINDOW_S, 0.0), Delay(2 * TREND_WINDOW_S, 0.0))
        self._trend_radps = 0.0

    def on_command(self, command: SteeringCommand, now: float) -> None:
        if self._commands.accept(all_finite(command.angle_rad, command.rate_radps, command.vehicle_speed_mps), now):
            self._command = command

    def on_feedback(self, feedback: SteeringFeedback, now: float) -> None:
        interrupted = not self._sensors.fresh(now)
        if not self._sensors.accept(all_finite(feedback.stamp_s, feedback.potentiometer_counts), now):
            return
        dt_s = self._clock.step(feedback.stamp_s, STEERING_PERIOD_S)
        if interrupted or self._rack is None or self._feedback is None:
            self._rack = RackPosition(self._steering, feedback)
            self._feedback = feedback
            self._target_steps = feedback.stepper_steps
        self._rack.update(feedback, self._clock.elapsed_s, dt_s)
        turned_rad = (feedback.stepper_steps - self._feedback.stepper_steps) * self._angle_per_step_rad
        self._rate_radps = low_pass(self._rate_radps, turned_rad / dt_s, dt_s, RATE_FILTER_S)
        self._trend_radps = low_pass(self._trend_radps, self._steady_rate_radps(), dt_s, RATE_FILTER_S)
        self._feedback = feedback

    def output(self, now: float) -> SteeringOutput | None:
        """None while the stepper cannot be steered safely. The bridge takes that silence as a reason to stop."""
        if self._feedback is None or not self._sensors.fresh(now) or not self._commands.fresh(now):
            return None
        if not self._command.enabled or self.calibration is None:
            self._target_steps = self._feedback.stepper_steps
            return SteeringOutput(False, self._target_steps, 0.0)
        reach_m = self.calibration.travel_m - STOP_CLEARANCE_M
        wanted_m = clamp(self._geometry.travel(self._aim_rad()), -reach_m, reach_m)
        self._target_steps = next_target(
            self._steering, self._target_steps, self._feedback, wanted_m - self._travel_m()
        )
        speed = self._available_steps_per_s()
        if self._command.rate_radps > 0:
            speed = min(speed, self._command.rate_radps / abs(self._angle_per_step_rad))
        return SteeringOutput(True, self._target_steps, speed)

    def report(self, now: float) -> SteeringReport | None:
        if self._feedback is None or not self._sensors.fresh(now):
            return None
        left_rad, right_rad = self._geometry.wheel_angles(self._travel_m())
        return SteeringReport(
            self._feedback.stamp_s,
            "uncalibrated" if self.calibration is None else "working",
            (left_rad + right_rad) / 2,
            self._command.angle_rad,
            left_rad,
            right_rad,
            self._rate_radps,
            self._available_steps_per_s() * abs(self._angle_per_step_rad),
        )

    def condition(self, now: float) -> Condition:
        if self.calibration is None:
            return Condition(Level.WAITING, "uncalibrated", "the steering is not calibrated")
        return first_complaint(now, self._sensors, self._commands)

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()

    def _steady_rate_radps(self) -> float:
        """The rate that the command has kept up over two windows. A step has none, so it is not overshot."""
        command_rad, time_s = self._command.angle_rad, self._clock.elapsed_s
        for past in self._past_commands:
            past.push(command_rad, time_s)
        before_rad, earlier_rad = (past.output(time_s) for past in self._past_commands)
        return sorted((0.0, command_rad - before_rad, before_rad - earlier_rad))[1] / TREND_WINDOW_S

    def _aim_rad(self) -> float:
        """The command, and ahead of it by its trend, but by no more than two dead bands."""
        control, command_rad = self._steering.control, self._command.angle_rad
        largest_rad = 2 * control.moving_dead_band_steps * abs(self._angle_per_step_rad)
        aim_rad = command_rad + clamp(self._trend_radps * control.lead_s, -largest_rad, largest_rad)
        return clamp(aim_rad, -self._steering.max_angle_rad, self._steering.max_angle_rad)

    def _travel_m(self) -> float:
        if self._rack is None:
            return 0.0
        potentiometer, stop_m = self._steering.potentiometer, self._steering.rack.travel_m
        centre = self.calibration.centre_counts if self.calibration else potentiometer.counts / 2
        return clamp(self._rack.position_m - centre * potentiometer.travel_per_count_m, -stop_m, stop_m)

    def _available_steps_per_s(self) -> float:
        if self.calibration is None:
            return 0.0
        return stepper_speed(self._steering, self.calibration.base_speed_steps_per_s, self._command.vehicle_speed_mps)
