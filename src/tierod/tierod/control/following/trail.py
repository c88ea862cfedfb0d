"""Where the leader has driven, as evenly spaced poses from just behind this car onwards."""

import math
from collections import deque
from itertools import islice

from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.signals.path import Path

KEPT_BEHIND = 2
LANE_POSES = 40
# A parabola through seven points (Savitzky and Golay), which takes out noise without cutting bends.
SMOOTHING = tuple(weight / 21 for weight in (-2, 3, 6, 7, 6, 3, -2))


class Trail:
    def __init__(self, start: Pose, spacing_m: float) -> None:
        self.spacing_m = spacing_m
        self._poses = deque(
            Pose(0.0, *start.point(-count * spacing_m, 0.0), start.yaw_rad) for count in range(KEPT_BEHIND, -1, -1)
        )
        self._unsmoothed = deque(self._poses, maxlen=len(SMOOTHING))

    def extend(self, leader: Pose) -> bool:
        """Whether the leader had come far enough to add to the trail."""
        last = self._poses[-1]
        if min(last.sees(leader)[0], -leader.sees(last)[0]) <= 0:
            return False
        length_m = math.hypot(leader.x_m - last.x_m, leader.y_m - last.y_m)
        count = int(length_m / self.spacing_m)
        for index in range(1, count + 1):
            self._append(_between(last, leader, length_m, index * self.spacing_m / length_m))
        return count > 0

    def forget_behind(self, car: Pose) -> int:
        """Drops what the car has passed, and says how many poses that was."""
        before = len(self._poses)
        while len(self._poses) > KEPT_BEHIND + 1 and self._poses[KEPT_BEHIND + 1].sees(car)[0] > 0:
            self._poses.popleft()
        return before - len(self._poses)

    def distance_m(self, car: Pose, leader: Pose) -> float:
        """Along the trail, from abreast of the car to the leader."""
        between_m = (len(self._poses) - 1 - KEPT_BEHIND) * self.spacing_m
        return between_m - self._poses[KEPT_BEHIND].sees(car)[0] + self._poses[-1].sees(leader)[0]

    def curvature(self) -> float:
        """Just ahead of the car."""
        last = min(len(self._poses) - 1, KEPT_BEHIND + 3)
        turn_rad = wrap_angle(self._poses[last].yaw_rad - self._poses[KEPT_BEHIND - 1].yaw_rad)
        return turn_rad / ((last - KEPT_BEHIND + 1) * self.spacing_m)

    def lane(self, left_m: float) -> Path:
        """The line beside the nearest part of the trail."""
        return Path([pose.point(0.0, left_m) for pose in islice(self._poses, LANE_POSES)], closed=False)

    def _append(self, pose: Pose) -> None:
        self._poses.append(pose)
        self._unsmoothed.append(pose)
        middle = len(SMOOTHING) // 2
        if len(self._unsmoothed) == len(SMOOTHING):
            weighted = list(zip(SMOOTHING, self._unsmoothed, strict=True))
            self._poses[-1 - middle] = Pose(
                0.0,
                sum(weight * each.x_m for weight, each in weighted),
                sum(weight * each.y_m for weight, each in weighted),
                pose.yaw_rad + sum(weight * wrap_angle(each.yaw_rad - pose.yaw_rad) for weight, each in weighted),
            )


def _between(start: Pose, end: Pose, length_m: float, share: float) -> Pose:
    """On the cubic that leaves one pose and meets the other, so that a dropout does not cut a bend."""
    chord = Pose(0.0, start.x_m, start.y_m, math.atan2(end.y_m - start.y_m, end.x_m - start.x_m))
    leaving_rad, meeting_rad = wrap_angle(start.yaw_rad - chord.yaw_rad), wrap_angle(end.yaw_rad - chord.yaw_rad)
    rest = 1 - share
    left_m = length_m * share * rest * (leaving_rad * rest - meeting_rad * share)
    turn_rad = leaving_rad * rest * (1 - 3 * share) + meeting_rad * share * (1 - 3 * rest)
    return Pose(0.0, *chord.point(share * length_m, left_m), chord.yaw_rad + turn_rad)
