"""Pure pursuit: drive the arc that joins the rear axle to a point ahead on the path."""

import math

from tierod.control.course import Course
from tierod.control.path_steering import PathSteering
from tierod.signals.filters import larger
from tierod.signals.path import Path


class PurePursuit(PathSteering):
    def curvature(self, path: Path, course: Course) -> float:
        gains = self._gains
        away_m = math.dist(path.point_at(course.station_m), (course.x_m, course.y_m))
        lookahead_m = max(gains.min_lookahead_m, gains.lookahead_time_s * course.speed_mps, 2.0 * away_m)
        goal_x, goal_y = path.point_at(course.station_m + lookahead_m)
        dx, dy = goal_x - course.x_m, goal_y - course.y_m
        left_m = dy * math.cos(course.direction_rad) - dx * math.sin(course.direction_rad)
        return 2.0 * left_m / larger(dx * dx + dy * dy, 1e-6)
