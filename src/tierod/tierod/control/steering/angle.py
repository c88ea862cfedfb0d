"""Steering that knows only a wheel angle: what servos and torque motors share, and the servo's controller."""

import math
from abc import ABC, abstractmethod

from tierod.records.commands import SteeringCommand
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.records.reports import SteeringReport
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.filters import Delay, all_finite, approach, clamp, low_pass
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.lookup import interpolate
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import ackermann_angles

RATE_FILTER_S = 0.04


class AngleSteering(ABC):
    """Steering that knows only a wheel angle."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._sensors = Input("the steering's feedback", vehicle.safety.input_timeout_s)
        self._commands = Input("steering/command", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._command = SteeringCommand()
        self._stamp_s = 0.0
        self._goal_rad = 0.0
        """The command, after its limit of rate."""
        self._angle_rad = 0.0
        self._rate_radps = 0.0
        self._stalled = False
        self._complaint = HEALTHY

    @abstractmethod
    def _follow(self, feedback: SteeringFeedback, dt_s: float) -> float:
        """The wheels' angle now."""

    @abstractmethod
    def _drive(self) -> SteeringOutput: ...

    def on_command(self, command: SteeringCommand, now: float) -> None:
        if self._commands.accept(all_finite(command.angle_rad, command.rate_radps, command.vehicle_speed_mps), now):
            self._command = command

    def on_feedback(self, feedback: SteeringFeedback, now: float) -> None:
        if not self._sensors.accept(math.isfinite(feedback.stamp_s), now):
            return
        dt_s = self._clock.step(feedback.stamp_s, STEERING_PERIOD_S)
        self._stamp_s = feedback.stamp_s
        self._goal_rad = self._next_goal_rad(dt_s) if self._command.enabled else self._angle_rad
        angle_rad = self._follow(feedback, dt_s)
        self._rate_radps = low_pass(self._rate_radps, (angle_rad - self._angle_rad) / dt_s, dt_s, RATE_FILTER_S)
        self._angle_rad = angle_rad

    def output(self, now: float) -> SteeringOutput | None:
        if not self._sensors.fresh(now) or not self._commands.fresh(now):
            return None
        return self._drive() if self._command.enabled else SteeringOutput()

    def report(self, now: float) -> SteeringReport | None:
        if not self._sensors.fresh(now):
            return None
        vehicle = self._vehicle
        state = (
            "fault" if self._complaint.level == Level.FAULT else "working" if self._commands.fresh(now) else "waiting"
        )
        left_rad, right_rad = ackermann_angles(
            self._angle_rad, vehicle.chassis.wheelbase_m, vehicle.wheels.front_track_m
        )
        angles = (self._angle_rad, self._command.angle_rad, left_rad, right_rad)
        return SteeringReport(
            self._stamp_s, state, *angles, self._rate_radps, vehicle.steering.max_rate_radps, self._stalled
        )

    def condition(self, now: float) -> Condition:
        inputs = first_complaint(now, self._sensors, self._commands)
        return self._complaint if inputs is HEALTHY or self._complaint.level == Level.FAULT else inputs

    def reset(self) -> None:
        self._sensors.reset()
        self._commands.reset()
        self._complaint = HEALTHY

    def _next_goal_rad(self, dt_s: float) -> float:
        steering, command = self._vehicle.steering, self._command
        rate_radps = min(abs(command.rate_radps) or math.inf, steering.max_rate_radps)
        wanted_rad = clamp(command.angle_rad, -steering.max_angle_rad, steering.max_angle_rad)
        return approach(self._goal_rad, wanted_rad, rate_radps * dt_s)


class ServoController(AngleSteering):
    """Steers by a servo that reports nothing back, through a measured map."""

    def __init__(self, vehicle: Vehicle) -> None:
        super().__init__(vehicle)
        assert vehicle.servo_map
        self._angles_rad, self._commands_by_angle = vehicle.servo_map.by_angle()
        self._late_goal = Delay(vehicle.servo_map.delay_s, 0.0)

    def _follow(self, feedback: SteeringFeedback, dt_s: float) -> float:
        """Where a working servo would be."""
        self._late_goal.push(self._goal_rad, self._clock.elapsed_s)
        return self._late_goal.output(self._clock.elapsed_s)

    def _next_goal_rad(self, dt_s: float) -> float:
        """The servo's travel may end sooner on one side."""
        offset_rad = self._vehicle.steering.offset_rad
        return clamp(super()._next_goal_rad(dt_s), self._angles_rad[0] + offset_rad, self._angles_rad[-1] + offset_rad)

    def _drive(self) -> SteeringOutput:
        # The goal of the coming step, so that a new command acts at once.
        angle_rad = self._next_goal_rad(STEERING_PERIOD_S) - self._vehicle.steering.offset_rad
        return SteeringOutput(True, interpolate(angle_rad, self._angles_rad, self._commands_by_angle))
