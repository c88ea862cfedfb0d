"""Stands in for a team's own localisation, such as RTK GNSS or SLAM: slow, late and noisy fixes on the map."""

from collections import deque
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import STEERING_PERIOD_S
from tierod.records.reports import Pose
from tierod.sim.plant.body import BodyState
from tierod.vehicle.simulation import LocalisationTruth


class Localisation:
    def __init__(self, truth: LocalisationTruth, noise: Random) -> None:
        self._truth = plain(truth)
        self._noise = noise
        self._period_steps = round(1 / (truth.rate_hz * STEERING_PERIOD_S))
        self._delay_steps = round(truth.delay_s / STEERING_PERIOD_S)
        self._under_way: deque[tuple[int, Pose]] = deque()

    def sense(self, state: BodyState, step: int, stamp_s: float) -> Pose | None:
        if step % self._period_steps == 0:
            gauss, noise_m = self._noise.gauss, self._truth.position_noise_m
            x_m, y_m = gauss(state.x_m, noise_m), gauss(state.y_m, noise_m)
            fix = Pose(stamp_s, x_m, y_m, gauss(state.yaw_rad, self._truth.heading_noise_rad))
            self._under_way.append((step + self._delay_steps, fix))
        return self._under_way.popleft()[1] if self._under_way and self._under_way[0][0] <= step else None
