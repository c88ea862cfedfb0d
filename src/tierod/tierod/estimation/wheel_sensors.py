"""One wheel's speed and distance, from a fine encoder (Jensen chapter 6) or a sensor of speed."""

import math
from collections import deque
from collections.abc import Sequence

from tierod.estimation.ticks import TickFilter
from tierod.files.models import plain
from tierod.records.hardware import FORWARD, SENSOR_PERIOD_S
from tierod.records.status import Condition, Level
from tierod.signals.filters import larger, low_pass, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

QUIET_S = 0.05
LONGEST_BURST_S = 0.4
BRAKE_DELAY_S = 0.5
CREEP_MPS = 0.01
"""Stands for a speed that is unknown, but must not pass for rest."""
SPIKE_MPS = 2.0
SPIN_DOWN_MPS2 = 50.0
"""A wheel that spins can stop faster than any car."""
NOISY = Condition(Level.FAULT, "encoder_burst", "the wheel encoder gives a burst of false ticks that does not end")
SILENT = Condition(Level.FAULT, "encoder_dead", "the wheel's ticks stopped at speed: it locked, or its encoder failed")


def filtered_speed(previous_mps: float, distance_m: float, interval_s: float, time_constant_s: float) -> float:
    """Equation (6.7). Beyond two time constants it would ring, and the plain mean takes over."""
    half_s = interval_s / 2.0
    if half_s >= time_constant_s:
        return distance_m / interval_s
    return (distance_m + (time_constant_s - half_s) * previous_mps) / (time_constant_s + half_s)


class _Wheel:
    def __init__(self, vehicle: Vehicle) -> None:
        self._encoder = plain(vehicle.wheel_encoder)
        self._hardest_mps2 = 1.2 * vehicle.tyres.friction * GRAVITY_MPS2
        self._braking_mps2 = vehicle.limits.max_deceleration_mps2
        self._quiet_until_s = 0.0
        self._maybe_rolling_until_s = 0.0
        self._speed_mps = 0.0
        self.blind_from_s = math.inf
        self.spins_until_s = -math.inf
        self.fault: Condition | None = None
        self.distance_m = 0.0
        self.rejected = 0

    def _swamped(self, last_rejected_s: float, time_s: float) -> bool:
        if time_s - last_rejected_s > QUIET_S:
            self._quiet_until_s = time_s
        return time_s - self._quiet_until_s > LONGEST_BURST_S

    def _fall_silent(self, speed_mps: float, time_s: float) -> None:
        # Until then, a zero would pass for rest, and let the brake be released or the gear be changed.
        self.fault = self.fault or SILENT
        self._maybe_rolling_until_s = time_s + speed_mps / self._braking_mps2 + BRAKE_DELAY_S


class TickWheel(_Wheel):
    """An encoder with many ticks and no sense of direction."""

    def __init__(self, vehicle: Vehicle, ticks_per_turn: int) -> None:
        super().__init__(vehicle)
        self._tick_m = vehicle.tick_m
        self._ticks = TickFilter(self._tick_m / self._encoder.max_plausible_speed_mps)
        self._last_tick_s = -math.inf
        # The filter trails the hardest braking by this much, so no real stop ends on a higher speed.
        self._fastest_stop_mps = self._hardest_mps2 * self._encoder.time_constant_s
        self._direction = FORWARD
        self._past_tick_m = self._last_gap_s = 0.0

    def update(self, ages_s: Sequence[float], direction: int, time_s: float, dt_s: float) -> float | None:
        if self._speed_mps == 0.0:
            # A rolling wheel keeps its direction, whatever the gear.
            self._direction = direction
        for tick_s, dropped in self._ticks.accept([time_s - age_s for age_s in ages_s], time_s):
            self._count(tick_s, dropped)
        self.rejected = self._ticks.rejected
        if self._swamped(self._ticks.last_rejected_s, time_s):
            self.fault, self._speed_mps, self._last_tick_s = NOISY, 0.0, time_s
            return None
        speed_mps = self._speed_at(time_s, dt_s)
        if not speed_mps and time_s < self._maybe_rolling_until_s:
            return None
        past_tick_m = smaller(self._tick_m, speed_mps * (time_s - self._last_tick_s)) if speed_mps else 0.0
        if past_tick_m > self._past_tick_m:
            self.distance_m += self._direction * (past_tick_m - self._past_tick_m)
            self._past_tick_m = past_tick_m
        return self._direction * speed_mps

    def _count(self, tick_s: float, dropped: int) -> None:
        interval_s = tick_s - self._last_tick_s
        ticks = 1
        blind = self._last_tick_s <= self.blind_from_s < tick_s
        if self._speed_mps and (dropped or blind):
            # Real ticks were dropped with a burst, or with a refused reading.
            expected = max(1, round(self._speed_mps * interval_s / self._tick_m))
            ticks = expected if blind else min(1 + dropped, expected)
        if ticks == 1 and interval_s > self._encoder.standstill_timeout_s:
            interval_s = self._encoder.standstill_timeout_s
        lag_s = self._encoder.time_constant_s
        self._speed_mps = filtered_speed(self._speed_mps, ticks * self._tick_m, interval_s, lag_s)
        self._arrive(ticks, tick_s)

    def _arrive(self, ticks: int, tick_s: float) -> None:
        self.distance_m += self._direction * (ticks * self._tick_m - self._past_tick_m)
        self._past_tick_m, self._last_gap_s = 0.0, (tick_s - self._last_tick_s) / ticks
        self._last_tick_s = tick_s

    def _speed_at(self, time_s: float, dt_s: float) -> float:
        silence_s = time_s - larger(self._last_tick_s, self._ticks.last_rejected_s)
        if silence_s > self._encoder.standstill_timeout_s:
            spun_down = time_s < self.spins_until_s and self._tick_m < 0.5 * self._speed_mps * self._last_gap_s
            if self._speed_mps > self._fastest_stop_mps and not spun_down:
                self._fall_silent(self._speed_mps, time_s)
            self._speed_mps = 0.0
        # Had the wheel been much faster than this, it would have ticked again.
        return smaller(self._speed_mps, 2.0 * self._tick_m / silence_s) if silence_s > 0.0 else self._speed_mps


class SpeedWheel(_Wheel):
    """A sensor that gives a signed speed, with noise even at rest."""

    def __init__(self, vehicle: Vehicle) -> None:
        super().__init__(vehicle)
        self._recent_mps: deque[float] = deque(maxlen=3)
        self._last_rejected_s = -math.inf
        self._level_mps = self._slowest_mps = self._lost_mps = self._silence_s = 0.0
        self._moving = self._stale = False

    def update(self, readings_mps: Sequence[float], direction: int, time_s: float, dt_s: float) -> float | None:
        (reading_mps,) = readings_mps
        self._recent_mps.append(reading_mps)
        median_mps = sorted(self._recent_mps)[len(self._recent_mps) // 2]
        if abs(reading_mps) > self._encoder.max_plausible_speed_mps or abs(reading_mps - median_mps) > SPIKE_MPS:
            self.rejected += 1
            self._last_rejected_s = time_s
        elif time_s - self._last_rejected_s > QUIET_S and len(self._recent_mps) == 3:  # fewer cannot outvote a spike
            self._take(median_mps, time_s, dt_s)
        if self._swamped(self._last_rejected_s, time_s):
            # The car may stop unseen meanwhile, and that must not look like a sensor that died at speed.
            self.fault, self._slowest_mps, self._lost_mps = NOISY, 0.0, 0.0
            self._stale = True
            return None
        if self._stale:
            return None
        if not self._moving:
            return None if time_s < self._maybe_rolling_until_s else 0.0
        self.distance_m += self._speed_mps * dt_s
        return self._speed_mps or CREEP_MPS

    def _take(self, speed_mps: float, time_s: float, dt_s: float) -> None:
        noise_mps = self._encoder.speed_noise_mps
        if self._stale:
            self._speed_mps, self._level_mps, self._stale = speed_mps, speed_mps, False
        # The median has cost one sample of the lag already.
        self._speed_mps = low_pass(self._speed_mps, speed_mps, dt_s, max(self._encoder.time_constant_s - dt_s, 1e-3))
        self._level_mps = low_pass(self._level_mps, speed_mps, dt_s, 10 * SENSOR_PERIOD_S)
        hardest_mps2 = SPIN_DOWN_MPS2 if time_s < self.spins_until_s else self._hardest_mps2
        self._slowest_mps = max(abs(speed_mps), self._slowest_mps - hardest_mps2 * dt_s)
        if abs(speed_mps) > 4 * noise_mps:
            self._silence_s = self._lost_mps = 0.0
        else:
            self._silence_s += dt_s
            if self._slowest_mps > 0.5 + 4 * noise_mps:
                self._lost_mps = max(self._lost_mps, self._slowest_mps)
            if self._lost_mps and self._silence_s > self._encoder.standstill_timeout_s:
                self._fall_silent(self._lost_mps, time_s)
                self._lost_mps = self._slowest_mps = self._level_mps = 0.0
        threshold_mps = (0.5 if self._moving else 1.4) * noise_mps
        self._moving = abs(self._level_mps) > threshold_mps or not self._silence_s or self._lost_mps > 0
