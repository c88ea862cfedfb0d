"""The Stanley controller: turn the wheels along the path, and towards it by the leading axle's distance from it."""

import math

from tierod.control.course import Course
from tierod.control.path_steering import PathSteering
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import clamp
from tierod.signals.path import Path

STEEPEST_RAD = 1.4


class Stanley(PathSteering):
    def curvature(self, path: Path, course: Course) -> float:
        gains = self._gains
        # At speed a wheelbase passes quicker than the steering can answer, so the law is given a longer car.
        length_m = max(self._wheelbase_m, gains.stanley_time_s * course.speed_mps)
        (x_m, y_m), reach_m = path.point_at(course.station_m), self._wheelbase_m
        # The nose must turn in early, for the rear tyres to have their slip angle when the bend comes.
        early_m = course.station_m - self._cornering.rear_slip(1.0, course.speed_mps)
        # Over a wheelbase either way, so that a kink in the path is rounded off.
        before_rad, after_rad = (path.heading_at(early_m + side * reach_m) for side in (-1, 1))
        bend = wrap_angle(after_rad - before_rad) / (2 * reach_m)
        heading_rad = path.heading_at(course.station_m)
        offset_m = (course.y_m - y_m) * math.cos(heading_rad) - (course.x_m - x_m) * math.sin(heading_rad)
        askew_rad = wrap_angle(course.direction_rad - heading_rad)
        # The leading axle is measured from where it would be with the rear axle on the path, so no bend is cut.
        leading_m = offset_m + length_m * math.sin(askew_rad)
        towards_rad = math.atan2(gains.stanley_gain_per_s * leading_m, course.speed_mps + gains.stanley_softening_mps)
        return bend + math.tan(clamp(-askew_rad - towards_rad, -STEEPEST_RAD, STEEPEST_RAD)) / length_m
