"""The simulated wheel sensors: ticks with no direction, magnets that miscount, or noisy speeds; and bursts."""

import math
from collections.abc import Collection
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import WheelFeedback
from tierod.sim.plant.body import BodyState
from tierod.vehicle.sections.sensors import WHEELS
from tierod.vehicle.simulation import VehicleFile

BURST_GAP_S = (0.0001, 0.0012)
LONG_BURST_S = 2.0
WRONG_SCALE = 0.5
LATEST_ECHO = 0.25
"""A magnet's second count comes within this share of the gap to the next."""


class WheelSensors:
    def __init__(self, vehicle: VehicleFile, noise: Random, faults: Collection[str]) -> None:
        encoder = vehicle.wheel_encoder
        self._faults = faults
        self._noisy_for_s = 0.0
        self._radius_m, self._wheelbase_m = vehicle.wheels.radius_m, vehicle.chassis.wheelbase_m
        self._half_track_m = vehicle.wheels.front_track_m / 2
        self._left_share = 0.5 + vehicle.encoder_offset_m / vehicle.wheels.rear_track_m
        self._front_rad = [0.0, 0.0]
        self._front_driven = vehicle.drive.driven_wheels in ("front", "all")
        self._gives_speed = encoder.ticks_per_turn is None
        names = WHEELS if encoder.sensors == 4 else (encoder.wheel,)
        self._sensors = [_Sensor(vehicle, noise, name in vehicle.simulation.wheel_encoder.dead) for name in names]

    def step(self, state: BodyState, time_s: float, dt_s: float) -> None:
        self._noisy_for_s = self._noisy_for_s + dt_s if "encoder_burst" in self._faults else 0.0
        angles_rad = self._angles_rad(state, dt_s)
        scale, frozen = WRONG_SCALE if "wheel_scale" in self._faults else 1.0, "wheel_frozen" in self._faults
        for sensor in self._sensors:
            sensor.scale, sensor.frozen = scale, frozen
            sensor.step(angles_rad.pop(0), time_s, dt_s, 0.0 < self._noisy_for_s <= LONG_BURST_S)
            if sensor.dead or "encoder_dead" in self._faults:
                sensor.silence()

    def sense(self, time_s: float, stamp_s: float, gear: int) -> WheelFeedback:
        sign = -1 if "wheel_reversed" in self._faults else 1
        if self._gives_speed:
            return WheelFeedback(stamp_s, [], gear, speeds_mps=[sign * sensor.speed_mps for sensor in self._sensors])
        gear *= sign  # ticks take their direction from it
        if len(self._sensors) == 1:
            return WheelFeedback(stamp_s, sorted(self._sensors[0].take_ages(time_s), reverse=True), gear, [], [])
        ticks = [(age_s, index) for index, sensor in enumerate(self._sensors) for age_s in sensor.take_ages(time_s)]
        ticks.sort(reverse=True)
        return WheelFeedback(stamp_s, [age_s for age_s, _ in ticks], gear, [index for _, index in ticks])

    def _angles_rad(self, state: BodyState, dt_s: float) -> list[float]:
        if len(self._sensors) == 1:
            return [self._left_share * state.rear_left_rad + (1.0 - self._left_share) * state.rear_right_rad]
        across_mps = state.lateral_speed_mps + state.yaw_rate_radps * self._wheelbase_m
        for index, left_m in enumerate((self._half_track_m, -self._half_track_m)):
            along_mps = state.speed_mps - state.yaw_rate_radps * left_m
            rolling_mps = along_mps * math.cos(state.steering_rad) + across_mps * math.sin(state.steering_rad)
            self._front_rad[index] += (rolling_mps + state.spin_mps * self._front_driven) * dt_s / self._radius_m
        return [*self._front_rad, state.rear_left_rad, state.rear_right_rad]


class _Sensor:
    def __init__(self, vehicle: VehicleFile, noise: Random, dead: bool) -> None:
        self._encoder, self._truth = plain(vehicle.wheel_encoder), plain(vehicle.simulation.wheel_encoder)
        self._radius_m = vehicle.wheels.radius_m
        self._noise = noise
        self._phase = noise.uniform(0.1, 0.9)
        magnets = (self._encoder.ticks_per_turn or 0) * self._encoder.has_magnets
        self._misplaced = [noise.uniform(-1, 1) * self._truth.magnet_error_share for _ in range(magnets)]
        self._angle_rad = self._turned_rad = self._miscounted_rad = 0.0
        self.scale, self.frozen = 1.0, False
        self._times_s: list[float] = []
        self.dead = dead
        self.speed_mps = 0.0

    def step(self, angle_rad: float, time_s: float, dt_s: float, swamped: bool) -> None:
        before_rad, noise = self._angle_rad + self._miscounted_rad, self._noise
        if not self.frozen:
            self._turned_rad = self.scale * (angle_rad - self._angle_rad)
        self._miscounted_rad += self._turned_rad - (angle_rad - self._angle_rad)
        self._angle_rad, angle_rad = angle_rad, angle_rad + self._miscounted_rad
        if self._encoder.ticks_per_turn is None:
            if self.frozen:
                return
            self.speed_mps = noise.gauss((angle_rad - before_rad) * self._radius_m / dt_s, self._truth.speed_noise_mps)
            if swamped or noise.random() < self._truth.bursts_per_s * dt_s:
                self.speed_mps = noise.uniform(0, 3 * self._encoder.max_plausible_speed_mps)
            return
        per_rad = self._encoder.ticks_per_turn / math.tau
        self._pass(self._phase + before_rad * per_rad, self._phase + angle_rad * per_rad, time_s, dt_s)
        if noise.random() < self._truth.bursts_per_s * dt_s:
            self._burst(time_s, noise.randint(2, self._truth.max_burst_ticks))
        if swamped:
            self._burst(time_s, round(2 * dt_s / sum(BURST_GAP_S, 0.0)))

    def silence(self) -> None:
        self._times_s.clear()
        self.speed_mps = 0.0

    def take_ages(self, time_s: float) -> list[float]:
        ages_s = [time_s - tick_s for tick_s in self._times_s if tick_s <= time_s]
        self._times_s = [tick_s for tick_s in self._times_s if tick_s > time_s]
        return ages_s

    def _pass(self, before: float, after: float, time_s: float, dt_s: float) -> None:
        low, high = (before, after) if before < after else (after, before)
        magnets = len(self._misplaced)
        if not magnets:
            for tooth in range(math.floor(low) + 1, math.floor(high) + 1):
                self._times_s.append(time_s - dt_s * (after - tooth) / (after - before))
            return
        for tooth in range(math.floor(low), math.floor(high) + 2):
            place = tooth + self._misplaced[tooth % magnets]
            if not low < place <= high or self._noise.random() < self._truth.missed_share:
                continue
            tick_s = time_s - dt_s * (after - place) / (after - before)
            self._times_s.append(tick_s)
            if self._noise.random() < self._truth.doubled_share:
                self._times_s.append(tick_s + self._noise.uniform(0, LATEST_ECHO) * min(dt_s / (high - low), 0.2))

    def _burst(self, time_s: float, ticks: int) -> None:
        for _ in range(ticks):
            time_s += self._noise.uniform(*BURST_GAP_S)
            self._times_s.append(time_s)
