"""Stands in for a team's own sight of the car ahead, such as a camera and a marker: noisy, late and patchy."""

import math
from collections import deque
from random import Random

from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.sim.plant.car import SimulatedCar
from tierod.vehicle.simulation import LeaderSensorTruth


class LeaderSensor:
    def __init__(self, truth: LeaderSensorTruth, car: SimulatedCar, leader: SimulatedCar, seed: int) -> None:
        self._truth, self._car, self._leader = truth, car, leader
        self._noise = Random(f"leader {seed}")
        self._due_s = 0.0
        self._under_way: deque[tuple[float, Pose]] = deque()

    def sense(self) -> Pose | None:
        """The leader's pose in the car's base_link. To be called after every step of both cars."""
        truth, noise, time_s = self._truth, self._noise, self._car.time_s
        if time_s >= self._due_s:
            if detection := self._look():
                self._under_way.append((time_s + truth.delay_s, detection))
            drops_out = noise.random() < truth.dropouts_per_s / truth.rate_hz
            self._due_s += 1 / truth.rate_hz + drops_out * noise.uniform(0.0, truth.longest_dropout_s)
        return self._under_way.popleft()[1] if self._under_way and self._under_way[0][0] <= time_s else None

    def _look(self) -> Pose | None:
        truth, gauss = self._truth, self._noise.gauss
        own, leader = true_pose(self._car), true_pose(self._leader)
        ahead_m, left_m = own.sees(leader)
        if "leader_lost" in self._car.faults or math.hypot(ahead_m, left_m) > truth.range_m:
            return None
        factor = truth.outlier_factor if self._noise.random() < truth.outlier_share else 1.0
        noise_m = factor * truth.position_noise_m
        yaw_rad = wrap_angle(gauss(leader.yaw_rad - own.yaw_rad, factor * truth.heading_noise_rad))
        return Pose(own.stamp_s, gauss(ahead_m, noise_m), gauss(left_m, noise_m), yaw_rad)


def true_pose(car: SimulatedCar) -> Pose:
    state = car.body.state
    return Pose(car.stamp_s, state.x_m, state.y_m, state.yaw_rad)
