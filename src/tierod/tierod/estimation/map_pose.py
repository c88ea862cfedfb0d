"""The car's pose on the map: odometry, corrected by slower and later fixes from the team's localisation."""

import math
from collections import deque

from tierod.files.models import plain
from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import all_finite
from tierod.signals.timing import StampSteps, Watchdog
from tierod.vehicle.sections.behaviour import Following

HISTORY_SAMPLES = 50
USUAL_FIX_PERIOD_S = 0.1
# A correction this large is a relocalisation, and easing into it would only prolong the error.
JUMP_M = 1.0
JUMP_RAD = 0.3


class MapPose:
    def __init__(self, settings: Following) -> None:
        self._settings = plain(settings)
        self._history: deque[Pose] = deque(maxlen=HISTORY_SAMPLES)
        self._clock = StampSteps()
        self._fixes = 0
        self.watchdog = Watchdog(settings.pose_timeout_s)
        self.odom_origin = Pose()

    def on_odometry(self, pose: Pose) -> Pose:
        self._history.append(pose)
        return self._on_map(pose)

    def on_fix(self, fix: Pose, now: float) -> None:
        if not self._history or not all_finite(fix.stamp_s, fix.x_m, fix.y_m, fix.yaw_rad):
            return
        then = self.odometry_at(fix.stamp_s)
        believed = self._on_map(then)
        dx, dy, dyaw = fix.x_m - believed.x_m, fix.y_m - believed.y_m, wrap_angle(fix.yaw_rad - believed.yaw_rad)
        if not self.watchdog.fresh(now) or math.hypot(dx, dy) > JUMP_M or abs(dyaw) > JUMP_RAD:
            self._fixes = 0
        self._fixes += 1
        self.watchdog.feed(now)
        dt_s = self._clock.step(fix.stamp_s, USUAL_FIX_PERIOD_S)
        weight = max(1 / self._fixes, dt_s / (dt_s + self._settings.pose_filter_s))
        turn = believed.yaw_rad + weight * dyaw - then.yaw_rad
        cos, sin = math.cos(turn), math.sin(turn)
        self.odom_origin = Pose(
            fix.stamp_s,
            believed.x_m + weight * dx - (cos * then.x_m - sin * then.y_m),
            believed.y_m + weight * dy - (sin * then.x_m + cos * then.y_m),
            wrap_angle(turn),
        )

    @property
    def has_odometry(self) -> bool:
        return bool(self._history)

    def odometry_at(self, stamp_s: float) -> Pose:
        after = self._history[-1]
        for before in reversed(self._history):
            if before.stamp_s <= stamp_s < after.stamp_s:
                share = (stamp_s - before.stamp_s) / (after.stamp_s - before.stamp_s)
                return Pose(
                    stamp_s,
                    before.x_m + share * (after.x_m - before.x_m),
                    before.y_m + share * (after.y_m - before.y_m),
                    before.yaw_rad + share * wrap_angle(after.yaw_rad - before.yaw_rad),
                )
            after = before
        # Stamped zero, or by another clock: the best guess is that it is new.
        return self._history[-1]

    def _on_map(self, pose: Pose) -> Pose:
        origin = self.odom_origin
        cos, sin = math.cos(origin.yaw_rad), math.sin(origin.yaw_rad)
        return Pose(
            pose.stamp_s,
            origin.x_m + cos * pose.x_m - sin * pose.y_m,
            origin.y_m + sin * pose.x_m + cos * pose.y_m,
            wrap_angle(origin.yaw_rad + pose.yaw_rad),
        )
