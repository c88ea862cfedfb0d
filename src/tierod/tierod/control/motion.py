"""The motion node's logic: one command in; steering, brake and throttle out."""

import math
from dataclasses import replace
from typing import NamedTuple

from tierod.control.speed.controller import SpeedController
from tierod.control.steering.curvature import CurvatureSteering
from tierod.records.commands import BrakeCommand, MotionCommand, SteeringCommand
from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample, ThrottleOutput
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed
from tierod.records.status import HEALTHY, Condition, Level
from tierod.safety.motion.monitor import MotionMonitor
from tierod.signals.filters import all_finite, approach, clamp
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps, Watchdog
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

LONGEST_PUSH_S = 2.0
# From the brake's release until the wheel speed has caught up with what it did.
RELEASING_S = 0.8
# A slower command may rightly take longer than that to show on the wheel's sensor.
LEAST_TELLING_MPS = 0.2
NO_MOTION = Condition(
    Level.FAULT, "no_motion", "the wheel does not turn under throttle: check the engine, the brake and the encoder"
)


class MotionOutput(NamedTuple):
    """One command for each actuator."""

    steering: SteeringCommand
    brake: BrakeCommand
    throttle: ThrottleOutput


class MotionController:
    """Turns the gate's command into steering, brake and throttle, and watches the car's motion."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._limit_rad = vehicle.steering.max_angle_rad
        self._encoder_offset_m = vehicle.encoder_offset_m
        self._trailing_mps = vehicle.wheel_encoder.time_constant_s * vehicle.limits.emergency_deceleration_mps2
        self._has_stepper = vehicle.steering.type == "stepper"
        self._braked_lately = Watchdog(RELEASING_S)
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._speed = SpeedController(vehicle)
        self._curvature = CurvatureSteering(vehicle)
        self.monitor = MotionMonitor(vehicle)
        self._wheel = Input("wheel/speed", vehicle.safety.input_timeout_s)
        self._commands = Input("gate/command", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._imu_clock = StampSteps()
        self._command = MotionCommand()
        self._steering = SteeringReport()
        self._pushing_s = 0.0

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if math.isfinite(report.angle_rad):
            self._steering = report

    def on_imu(self, sample: ImuSample, now: float) -> None:
        forward_mps2, yaw_rate_radps = sample.acceleration_mps2[0], sample.rate_radps[2]
        if not all_finite(sample.stamp_s, *sample.acceleration_mps2, *sample.rate_radps):
            return
        self.monitor.on_imu(sample, now)
        dt_s = self._imu_clock.step(sample.stamp_s, SENSOR_PERIOD_S)
        self._speed.on_acceleration(forward_mps2, dt_s)
        if self._command.by_curvature and self._command.steering_enabled and not self.monitor.fault:
            self._curvature.correct(yaw_rate_radps, self._speed.speed_mps, self._steering.angle_rad, dt_s)
        else:
            self._curvature.forget(dt_s)

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> MotionVerdict | None:
        if not self._wheel.accept(all_finite(wheel.stamp_s, wheel.speed_mps), now):
            return None
        dt_s = self._clock.step(wheel.stamp_s, SENSOR_PERIOD_S)
        curvature = self._cornering.curvature(self._steering.angle_rad, wheel.speed_mps)
        speed_mps = wheel.speed_mps / (1.0 - curvature * self._encoder_offset_m)
        throttle = self._speed.throttle * self._commands.fresh(now)
        pushing = throttle == 1.0 or (throttle and abs(self._speed.speed_mps) > LEAST_TELLING_MPS)
        if self._pushing_s <= LONGEST_PUSH_S:
            self._pushing_s = 0.0 if speed_mps or not throttle else self._pushing_s + dt_s * bool(pushing)
        monitor, asked = self.monitor, self._speed.asked(self._command)
        monitor.update(wheel, speed_mps, self._steering.angle_rad, asked, dt_s, now)
        if not monitor.wheel_trusted:
            speed_mps = monitor.speed_mps
        self._speed.advance(self._command, speed_mps, wheel.gear, self._steering.stalled, dt_s)
        return monitor.verdict()

    def on_command(self, command: MotionCommand, now: float) -> MotionOutput | None:
        if not self._commands.accept(_is_sound(command), now):
            return None
        self._command = command = self._guarded(command)
        speed, known = self._speed, self._wheel.fresh(now)
        brake = speed.act(command, known, self.monitor.slope_mps2)
        angle_rad, rate_radps = command.steering_rad, command.steering_rate_radps
        if command.by_curvature:
            angle_rad = self._curvature.angle(command.curvature_per_m, speed.speed_mps)
            if command.curvature_rate_per_ms:
                asked_radps = self._curvature.rate(command, speed.speed_mps)
                rate_radps = min(rate_radps or math.inf, asked_radps)
        # The measurement trails a braking car, and a stepper that trusted it would run too fast and skip.
        least_speed_mps = _slower(speed.measured_mps, speed.speed_mps) * self.monitor.least_share if known else 0.0
        if self._has_stepper and (brake.pressure_bar or brake.pedal):
            self._braked_lately.feed(now)
        if self._braked_lately.fresh(now):
            least_speed_mps = _slower(least_speed_mps, approach(speed.measured_mps, 0.0, self._trailing_mps))
        angle_rad = clamp(angle_rad, -self._limit_rad, self._limit_rad)
        steering = SteeringCommand(command.steering_enabled, angle_rad, rate_radps, least_speed_mps)
        return MotionOutput(steering, brake, ThrottleOutput(speed.throttle, speed.gear, speed.target_mps))

    def condition(self, now: float) -> Condition:
        own = self.monitor.condition()
        if own.level == Level.FAULT:
            return own
        complaint = NO_MOTION if self._pushing_s > LONGEST_PUSH_S else first_complaint(now, self._wheel, self._commands)
        return own if complaint is HEALTHY else complaint

    def reset(self) -> None:
        self._pushing_s = 0.0
        self._wheel.reset()
        self._commands.reset()
        self.monitor.reset()

    def _guarded(self, command: MotionCommand) -> MotionCommand:
        """Brakes at once on the monitor's word, unless an operator has the pedals."""
        braking_mps2 = self.monitor.braking_mps2
        if braking_mps2 and (command.speed_enabled or command.stop):
            braking_mps2 = max(braking_mps2, command.deceleration_mps2 * command.stop)
            command = replace(command, stop=True, speed_enabled=False, deceleration_mps2=braking_mps2)
        if self.monitor.steers_backwards:
            command = replace(command, steering_rad=0.0, by_curvature=False)
        return command


def _is_sound(command: MotionCommand) -> bool:
    return (
        0.0 <= command.acceleration_mps2 < math.inf
        and 0.0 <= command.deceleration_mps2 < math.inf
        and 0.0 <= command.jerk_mps3 < math.inf
        and 0.0 <= command.steering_rate_radps < math.inf
        and 0.0 <= command.curvature_rate_per_ms < math.inf
        and 0.0 <= command.throttle_share <= 1.0
        and all_finite(command.speed_mps, command.steering_rad, command.curvature_per_m)
    )


def _slower(one_mps: float, other_mps: float) -> float:
    return other_mps if abs(other_mps) < abs(one_mps) else one_mps
