"""What pure pursuit and Stanley share: steering from where the car will be, forwards or in reverse."""

from abc import ABC, abstractmethod

from tierod.control.course import Course, CoursePredictor
from tierod.control.navigation import Observation
from tierod.files.models import plain
from tierod.records.commands import DriveCommand
from tierod.signals.filters import clamp
from tierod.signals.path import Path
from tierod.vehicle.bicycle import SteadyCornering
from tierod.vehicle.description import Vehicle


class PathSteering(ABC):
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
