"""The motion node's logic: one command in; steering, brake and throttle out."""

import math
from typing import NamedTuple

from tierod.control.burn_and_coast import BurnAndCoast
from tierod.control.speed_ramp import SpeedRamp
from tierod.records.commands import BrakeCommand, MotionCommand, SteeringCommand
from tierod.records.hardware import FORWARD, REVERSE, SENSOR_PERIOD_S, ThrottleOutput
from tierod.records.reports import WheelSpeed
from tierod.records.status import Condition, Level
from tierod.signals.filters import all_finite, clamp
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.bicycle import SteadyCornering
from tierod.vehicle.description import Vehicle

# The target never runs further ahead of a car that cannot keep up, so a lower command acts at once.
LARGEST_LEAD_MPS = 0.5
# The time that the brake takes to bite is made up with little more than the deceleration asked for.
CATCHING_UP = 1.15
LONGEST_PUSH_S = 2.0
NO_MOTION = Condition(
    Level.FAULT, "no_motion", "the wheel does not turn under throttle: check the engine, the brake and the encoder"
)


class MotionOutput(NamedTuple):
    steering: SteeringCommand
    brake: BrakeCommand
    throttle: ThrottleOutput


class MotionController:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._encoder_offset_m = vehicle.encoder_offset_m
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._engine = BurnAndCoast(vehicle)
        self._ramp = SpeedRamp()
        self._wheel = Input("wheel/speed", vehicle.safety.input_timeout_s)
        self._commands = Input("gate/command", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._command = MotionCommand()
        self._speed_mps = 0.0
        self._steering_rad = 0.0
        self._gear = FORWARD
        self._throttle = 0.0
        self._braking_mps2 = 0.0
        self._pushing_s = 0.0

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        if not self._wheel.accept(all_finite(wheel.stamp_s, wheel.speed_mps), now):
            return
        dt_s = self._clock.step(wheel.stamp_s, SENSOR_PERIOD_S)
        curvature = self._cornering.curvature(self._steering_rad, wheel.speed_mps)
        self._speed_mps = wheel.speed_mps / (1 - curvature * self._encoder_offset_m)
        pushing = self._throttle and self._commands.fresh(now)
        if self._pushing_s <= LONGEST_PUSH_S:
            self._pushing_s = self._pushing_s + dt_s if pushing and not self._speed_mps else 0.0
        command = self._command
        if not command.speed_enabled:
            self._gear = wheel.gear
        elif self._speed_mps == 0 and self._ramp.speed_mps == 0 and command.speed_mps:
            self._gear = FORWARD if command.speed_mps > 0 else REVERSE
        measured_mps = self._speed_mps * self._gear
        speed_now_mps = self._engine.speed_now(measured_mps)
        if command.speed_enabled and not command.stop:
            goal_mps = max(0.0, command.speed_mps * self._gear)
            # A gentle limit on jerk must not carry the car on past its command, or past its top speed.
            limits = self._vehicle.limits
            top_mps = limits.max_speed_mps if self._gear == FORWARD else limits.max_reverse_speed_mps
            ceiling_mps = max(self._ramp.speed_mps, min(goal_mps + LARGEST_LEAD_MPS, top_mps))
            self._ramp.step(goal_mps, command.acceleration_mps2, command.deceleration_mps2, command.jerk_mps3, dt_s)
            self._ramp.speed_mps = min(self._ramp.speed_mps, speed_now_mps + LARGEST_LEAD_MPS, ceiling_mps)
        else:
            self._ramp.restart(speed_now_mps)
        self._engine.advance(self._ramp, measured_mps, self._throttle, self._braking_mps2, dt_s)

    def on_command(self, command: MotionCommand, now: float) -> MotionOutput | None:
        if not self._commands.accept(_is_sound(command), now):
            return None
        self._command = command
        self._throttle, self._braking_mps2 = self._effort(now)
        angle_rad = command.steering_rad
        if command.by_curvature:
            angle_rad = self._cornering.steering_angle(command.curvature_per_m, self._speed_mps)
        limit_rad = self._vehicle.steering.max_angle_rad
        self._steering_rad = clamp(angle_rad, -limit_rad, limit_rad)
        known_speed_mps = self._least_speed_mps() if self._wheel.fresh(now) else 0.0
        brake = self._vehicle.brake
        pressure_bar = min(self._braking_mps2 / brake.deceleration_mps2_per_bar, brake.max_pressure_bar)
        return MotionOutput(
            SteeringCommand(command.steering_enabled, self._steering_rad, command.steering_rate_radps, known_speed_mps),
            BrakeCommand(command.speed_enabled or command.stop, pressure_bar),
            ThrottleOutput(self._throttle, self._gear),
        )

    def condition(self, now: float) -> Condition:
        return NO_MOTION if self._pushing_s > LONGEST_PUSH_S else first_complaint(now, self._wheel, self._commands)

    def reset(self) -> None:
        self._pushing_s = 0.0
        self._wheel.reset()
        self._commands.reset()

    def _least_speed_mps(self) -> float:
        """The measurement trails a braking car, and a stepper that trusted it would run too fast and skip."""
        measured_mps = abs(self._speed_mps)
        return math.copysign(min(measured_mps, self._engine.speed_now(measured_mps)), self._speed_mps)

    def _effort(self, now: float) -> tuple[float, float]:
        command, limits = self._command, self._vehicle.limits
        if command.stop:
            return 0.0, max(command.deceleration_mps2, limits.max_deceleration_mps2)
        if not command.speed_enabled:
            return 0.0, 0.0
        if not self._wheel.fresh(now) or self._speed_mps * self._gear < 0:
            return 0.0, limits.max_deceleration_mps2
        throttle, braking_mps2 = self._engine.effort(self._ramp, abs(self._speed_mps))
        if command.speed_mps * self._gear <= 0:
            throttle = 0.0
        lagging_mps = self._engine.speed_now(abs(self._speed_mps)) - self._ramp.speed_mps
        if self._ramp.acceleration_mps2 < 0 and lagging_mps < self._vehicle.speed_control.brake_margin_mps:
            braking_mps2 = min(braking_mps2, CATCHING_UP * command.deceleration_mps2)
        return throttle, min(braking_mps2, limits.max_deceleration_mps2)


def _is_sound(command: MotionCommand) -> bool:
    limits = (command.acceleration_mps2, command.deceleration_mps2, command.jerk_mps3, command.steering_rate_radps)
    in_range = all(0 <= limit < math.inf for limit in limits)
    return in_range and all_finite(command.speed_mps, command.steering_rad, command.curvature_per_m)
