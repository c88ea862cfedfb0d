"""One wheel's speed and distance, from a Hall sensor."""

import math
from collections import deque

from tierod.estimation.ticks import TickFilter
from tierod.estimation.wheel_sensors import CREEP_MPS, TickWheel
from tierod.signals.filters import clamp, low_pass
from tierod.vehicle.description import Vehicle


class HallWheel(TickWheel):
    """A few unevenly spaced magnets, any of which may be missed or counted twice.

    It learns the spacing, so that one gap gives a speed, and carries that speed on to the present by its trend.
    """

    def __init__(self, vehicle: Vehicle, ticks_per_turn: int) -> None:
        super().__init__(vehicle, ticks_per_turn)
        self._ticks = TickFilter(0.7 * self._tick_m / self._encoder.max_plausible_speed_mps, bounces=1)
        self._fastest_stop_mps = math.sqrt(4 * self._hardest_mps2 * self._tick_m)
        self._gaps = [1.0] * ticks_per_turn
        self._gap = 0
        self._clean_s: deque[float] = deque(maxlen=ticks_per_turn + 1)
        self._speed_time_s = self._trend_mps2 = self._output_mps = 0.0
        self._timed = False
        self._doubts = 0

    def _count(self, tick_s: float, dropped: int) -> None:
        if not self._speed_mps:
            self._speed_mps = self._tick_m / self._encoder.standstill_timeout_s
            self._trend_mps2, self._timed, self._doubts = 0.0, False, 0
            self._clean_s.clear()
            self._arrive(1, tick_s)
            return
        interval_s = tick_s - self._last_tick_s
        middle_s = tick_s - interval_s / 2
        ticks = self._magnets_passed(
            interval_s, middle_s, dropped > 0 or self._last_tick_s <= self.blind_from_s < tick_s
        )
        if not ticks:
            return
        gaps = 0.0
        for _ in range(ticks):
            self._gap = (self._gap + self._direction) % len(self._gaps)
            gaps += self._gaps[self._gap]
        speed_mps = gaps * self._tick_m / interval_s
        if self._timed:
            step_s = middle_s - self._speed_time_s
            slope_mps2 = clamp((speed_mps - self._speed_mps) / step_s, -self._hardest_mps2, self._hardest_mps2)
            self._trend_mps2 = low_pass(self._trend_mps2, slope_mps2, min(step_s, 0.1), 0.15)
        self._speed_mps, self._speed_time_s, self._timed = speed_mps, middle_s, True
        self._learn_spacing(interval_s, ticks)
        self._arrive(ticks, tick_s)

    def _magnets_passed(self, interval_s: float, middle_s: float, blind: bool) -> int:
        if not self._timed:
            return 1
        expected = self._carried_to(middle_s) * interval_s / self._tick_m
        ticks = 0 if expected < 0.4 else max(1, math.floor(expected + 0.35))
        if blind:
            return ticks
        # Miscounts are rare. When they seem to go on, it is the wheel that has changed its speed.
        self._doubts = max(0, self._doubts - 1) if ticks == 1 else min(self._doubts + 2, 6)
        return ticks if ticks <= 3 and self._doubts < 5 else 1

    def _learn_spacing(self, interval_s: float, ticks: int) -> None:
        if ticks > 1:
            self._clean_s.clear()
            return
        self._clean_s.append(interval_s)
        count = len(self._gaps)
        if len(self._clean_s) <= count or abs(interval_s / self._clean_s[0] - 1) > 0.3:
            return
        # The same gap a turn ago shows how the speed has changed, and so what a mean gap would take now.
        change_s = (interval_s - self._clean_s[0]) * (count - 1) / (2 * count)
        mean_s = (sum(self._clean_s) - self._clean_s[0]) / count + change_s
        self._gaps[self._gap] += 0.3 * (clamp(interval_s / mean_s, 0.7, 1.3) - self._gaps[self._gap])
        scale = count / sum(self._gaps, 0.0)
        self._gaps = [gap * scale for gap in self._gaps]

    def _carried_to(self, time_s: float) -> float:
        return max(CREEP_MPS, self._speed_mps + self._trend_mps2 * min(time_s - self._speed_time_s, 0.3))

    def _speed_at(self, time_s: float, dt_s: float) -> float:
        bound_mps = super()._speed_at(time_s, dt_s)
        present_mps = self._carried_to(time_s)
        if bound_mps < self._speed_mps:
            present_mps = min(present_mps, bound_mps)
        lag_s = self._encoder.time_constant_s
        self._output_mps = low_pass(self._output_mps, present_mps, dt_s, lag_s) if bound_mps else 0.0
        return self._output_mps
