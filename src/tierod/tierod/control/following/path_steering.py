"""The navigators that steer along a path: pure pursuit and Stanley."""

import math
from abc import ABC, abstractmethod

from tierod.control.following.course import Course, CoursePredictor
from tierod.control.navigation import Observation
from tierod.files.models import plain
from tierod.records.commands import DriveCommand
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import clamp, larger
from tierod.signals.path import Path
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

STEEPEST_RAD = 1.4


class PathSteering(ABC):
    """What the navigators along a path share."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._gains = plain(vehicle.following)
        self._wheelbase_m = vehicle.chassis.wheelbase_m
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._lock_rad = vehicle.steering.max_angle_rad
        self._predictor = CoursePredictor(vehicle)

    @abstractmethod
    def curvature(self, path: Path, course: Course) -> float:
        """Positive turns the direction of travel to its left."""

    def step(self, observation: Observation) -> DriveCommand | None:
        if observation.path is None or observation.position is None:
            return None
        sign = -1 if observation.reverse else 1
        course = self._predictor.coming_course(observation, observation.path, observation.position.station_m)
        self._predictor.learn_trim(observation, sign)
        curvature = self.curvature(observation.path, course) - self._predictor.trim_per_m
        steering_rad = self._cornering.steering_angle(sign * curvature, observation.speed_mps)
        steering_rad = clamp(steering_rad, -self._lock_rad, self._lock_rad)
        self._predictor.note_command(sign * self._cornering.curvature(steering_rad, observation.speed_mps))
        return DriveCommand(observation.target_speed_mps, steering_rad)


class PurePursuit(PathSteering):
    """Steers along the arc to a point ahead on the path."""

    def curvature(self, path: Path, course: Course) -> float:
        gains = self._gains
        away_m = math.dist(path.point_at(course.station_m), (course.x_m, course.y_m))
        lookahead_m = max(gains.min_lookahead_m, gains.lookahead_time_s * course.speed_mps, 2.0 * away_m)
        goal_x, goal_y = path.point_at(course.station_m + lookahead_m)
        dx, dy = goal_x - course.x_m, goal_y - course.y_m
        left_m = dy * math.cos(course.direction_rad) - dx * math.sin(course.direction_rad)
        return 2.0 * left_m / larger(dx * dx + dy * dy, 1e-6)


class Stanley(PathSteering):
    """Steers by the heading error and the leading axle's distance from the path."""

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
