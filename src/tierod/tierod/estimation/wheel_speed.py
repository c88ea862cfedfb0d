"""Speed and distance from a wheel encoder that has no sense of direction, after Jensen chapter 6."""

import math

from tierod.estimation.ticks import TickFilter
from tierod.records.hardware import FORWARD, REVERSE, SENSOR_PERIOD_S, WheelFeedback
from tierod.records.reports import WheelSpeed
from tierod.records.status import Condition, Level
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.description import Vehicle

QUIET_S = 0.05
LONGEST_BURST_S = 0.4
BRAKE_DELAY_S = 0.5
NOISY = Condition(Level.FAULT, "encoder_burst", "the wheel encoder gives a burst of false ticks that does not end")
SILENT = Condition(Level.FAULT, "encoder_dead", "the wheel's ticks stopped at speed: it locked, or its encoder failed")


def filtered_speed(previous_mps: float, distance_m: float, interval_s: float, time_constant_s: float) -> float:
    """Equation (6.7). Beyond two time constants it would ring, and the plain mean takes over."""
    half_s = interval_s / 2
    if half_s >= time_constant_s:
        return distance_m / interval_s
    return (distance_m + (time_constant_s - half_s) * previous_mps) / (time_constant_s + half_s)


class WheelSpeedEstimator:
    def __init__(self, vehicle: Vehicle) -> None:
        self._encoder = vehicle.wheel_encoder
        self._tick_m = 2 * math.pi * vehicle.wheels.radius_m / self._encoder.ticks_per_turn
        self._ticks = TickFilter(self._tick_m / self._encoder.max_plausible_speed_mps)
        self._input = Input("the wheel encoder", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._last_tick_s = -math.inf
        self._blind_from_s = math.inf
        self._quiet_until_s = 0.0
        # The filter trails the hardest braking by this much, so no real stop ends on a higher speed.
        self._fastest_stop_mps = 1.2 * vehicle.tyres.friction * GRAVITY_MPS2 * self._encoder.time_constant_s
        self._braking_mps2 = vehicle.limits.max_deceleration_mps2
        self._maybe_rolling_until_s = 0.0
        self._fault: Condition | None = None
        self._speed_mps = 0.0
        self._direction = FORWARD
        self._distance_m = 0.0
        self._past_tick_m = 0.0

    def on_feedback(self, feedback: WheelFeedback, now: float) -> WheelSpeed | None:
        valid = all_finite(feedback.stamp_s, *feedback.tick_ages_s) and feedback.gear in (FORWARD, REVERSE)
        # A tick from the future would make every real one before it look false.
        valid = valid and min(feedback.tick_ages_s, default=0.0) > -SENSOR_PERIOD_S
        if not self._input.accept(valid, now):
            self._blind_from_s = self._clock.elapsed_s
            return None
        self._clock.step(feedback.stamp_s, SENSOR_PERIOD_S)
        time_s = self._clock.elapsed_s
        if self._speed_mps == 0:
            # A rolling car keeps its direction, whatever the gear.
            self._direction = feedback.gear
        for tick_s, dropped in self._ticks.accept([time_s - age_s for age_s in feedback.tick_ages_s], time_s):
            self._count(tick_s, dropped)
        if time_s - self._ticks.last_rejected_s > QUIET_S:
            self._quiet_until_s = time_s
        elif time_s - self._quiet_until_s > LONGEST_BURST_S:
            self._fault, self._speed_mps, self._last_tick_s = NOISY, 0.0, time_s
            return None
        speed_mps = self._speed_at(time_s)
        if not speed_mps and time_s < self._maybe_rolling_until_s:
            # A zero would pass for rest, and let the brake be released or the gear be changed.
            return None
        self._advance_between_ticks(min(self._tick_m, speed_mps * (time_s - self._last_tick_s)) if speed_mps else 0.0)
        return WheelSpeed(
            feedback.stamp_s, self._direction * speed_mps, self._distance_m, feedback.gear, self._ticks.rejected
        )

    def condition(self, now: float) -> Condition:
        return self._fault or first_complaint(now, self._input)

    def reset(self) -> None:
        self._input.reset()
        self._fault = None

    def _count(self, tick_s: float, dropped: int) -> None:
        interval_s = tick_s - self._last_tick_s
        ticks = 1
        if self._speed_mps:
            # Real ticks were dropped with a burst, or with a refused reading.
            expected = max(1, round(self._speed_mps * interval_s / self._tick_m))
            ticks = expected if self._last_tick_s <= self._blind_from_s < tick_s else min(1 + dropped, expected)
        travelled_m = ticks * self._tick_m
        interval_s = min(interval_s, max(self._encoder.standstill_timeout_s, interval_s if ticks > 1 else 0.0))
        self._speed_mps = filtered_speed(self._speed_mps, travelled_m, interval_s, self._encoder.time_constant_s)
        self._distance_m += self._direction * (travelled_m - self._past_tick_m)
        self._past_tick_m = 0.0
        self._last_tick_s = tick_s

    def _speed_at(self, time_s: float) -> float:
        silence_s = time_s - max(self._last_tick_s, self._ticks.last_rejected_s)
        if silence_s > self._encoder.standstill_timeout_s:
            if self._speed_mps > self._fastest_stop_mps:
                self._fault = SILENT
                self._maybe_rolling_until_s = time_s + self._speed_mps / self._braking_mps2 + BRAKE_DELAY_S
            self._speed_mps = 0.0
        # Had the wheel been much faster than this, it would have ticked again.
        return min(self._speed_mps, 2 * self._tick_m / silence_s) if silence_s > 0 else self._speed_mps

    def _advance_between_ticks(self, past_tick_m: float) -> None:
        if past_tick_m > self._past_tick_m:
            self._distance_m += self._direction * (past_tick_m - self._past_tick_m)
            self._past_tick_m = past_tick_m
