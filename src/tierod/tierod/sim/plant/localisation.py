"""Stands in for a team's own localisation, such as RTK GNSS or SLAM: slow, late and noisy fixes on the map."""

from collections import deque
from collections.abc import Collection
from dataclasses import replace
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import STEERING_PERIOD_S
from tierod.records.reports import Pose
from tierod.sim.plant.body import BodyState
from tierod.vehicle.simulation import LocalisationTruth

JUMP_M = 1.0


class Localisation:
    def __init__(self, truth: LocalisationTruth, noise: Random, faults: Collection[str] = ()) -> None:
        self._faults = faults
        self._last: Pose | None = None
        self._jump_m = (0.0, JUMP_M)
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
            self._under_way.append((step + self._delay_steps, self._damaged(fix)))
        return self._under_way.popleft()[1] if self._under_way and self._under_way[0][0] <= step else None

    def _damaged(self, fix: Pose) -> Pose:
        if "pose_jump" in self._faults:
            fix.x_m, fix.y_m = fix.x_m + self._jump_m[0], fix.y_m + self._jump_m[1]
        else:
            self._jump_m = Pose(yaw_rad=fix.yaw_rad).point(0.0, JUMP_M)
        if "pose_frozen" in self._faults and self._last:
            return replace(self._last, stamp_s=fix.stamp_s)
        self._last = fix
        return fix
