"""The simulated wheel encoder: ticks with no direction, and bursts of false ones."""

import math
from collections.abc import Collection
from random import Random

from tierod.records.hardware import WheelFeedback
from tierod.sim.plant.body import BodyState
from tierod.vehicle.description import Vehicle

BURST_GAP_S = (0.0001, 0.0012)
LONG_BURST_S = 2.0


class TickEncoder:
    def __init__(self, vehicle: Vehicle, noise: Random, faults: Collection[str]) -> None:
        self._faults = faults
        self._noisy_for_s = 0.0
        self._truth = vehicle.simulation.wheel_encoder
        self._noise = noise
        self._ticks_per_rad = vehicle.wheel_encoder.ticks_per_turn / (2 * math.pi)
        self._left_share = 0.5 + vehicle.encoder_offset_m / vehicle.wheels.rear_track_m
        self._phase = noise.uniform(0.1, 0.9)
        self._position = self._phase
        self._times_s: list[float] = []

    def step(self, state: BodyState, time_s: float, dt_s: float) -> None:
        angle_rad = self._left_share * state.rear_left_rad + (1 - self._left_share) * state.rear_right_rad
        before, after = self._position, self._phase + angle_rad * self._ticks_per_rad
        self._position = after
        for tooth in range(math.floor(min(before, after)) + 1, math.floor(max(before, after)) + 1):
            self._times_s.append(time_s - dt_s * (after - tooth) / (after - before))
        if self._noise.random() < self._truth.bursts_per_s * dt_s:
            self._burst(time_s, self._noise.randint(2, self._truth.max_burst_ticks))
        self._noisy_for_s = self._noisy_for_s + dt_s if "encoder_burst" in self._faults else 0.0
        if 0 < self._noisy_for_s <= LONG_BURST_S:
            self._burst(time_s, round(2 * dt_s / sum(BURST_GAP_S)))
        if "encoder_dead" in self._faults:
            self._times_s.clear()

    def sense(self, time_s: float, stamp_s: float, gear: int) -> WheelFeedback:
        ages_s = sorted((time_s - tick_s for tick_s in self._times_s if tick_s <= time_s), reverse=True)
        self._times_s = [tick_s for tick_s in self._times_s if tick_s > time_s]
        return WheelFeedback(stamp_s, ages_s, gear)

    def _burst(self, time_s: float, ticks: int) -> None:
        for _ in range(ticks):
            time_s += self._noise.uniform(*BURST_GAP_S)
            self._times_s.append(time_s)
