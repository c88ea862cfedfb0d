"""Where the car will be once the steering commands that are under way have arrived."""

import math
from collections import deque
from typing import NamedTuple

from tierod.control.navigation import Observation
from tierod.files.models import plain
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.signals.filters import clamp, low_pass
from tierod.signals.path import Path
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

LONGEST_DELAY_SAMPLES = 50
LEAST_TELLING_MPS = 0.8
LARGEST_TRIM = 0.15
"""Of the curvature at full lock."""


class Course(NamedTuple):
    """The rear axle's place and its direction of travel, which in reverse is towards the tail."""

    x_m: float
    y_m: float
    direction_rad: float
    station_m: float
    speed_mps: float


class CoursePredictor:
    def __init__(self, vehicle: Vehicle) -> None:
        self._gains = plain(vehicle.following)
        self._wheelbase_m = vehicle.chassis.wheelbase_m
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._lock_rad = vehicle.steering.max_angle_rad
        self._under_way: deque[float] = deque([0.0] * LONGEST_DELAY_SAMPLES, maxlen=LONGEST_DELAY_SAMPLES)
        self.trim_per_m = 0.0

    def note_command(self, curvature_per_m: float) -> None:
        self._under_way.append(curvature_per_m)

    def learn_trim(self, observation: Observation, sign: int) -> None:
        """How much more the car turns than it is told to, for a wrong map, offset or understeer."""
        gains, speed_mps = self._gains, sign * observation.speed_mps
        if speed_mps > LEAST_TELLING_MPS:
            told = self._under_way[-max(1, round(gains.delay_s / SENSOR_PERIOD_S))]
            trim = low_pass(
                self.trim_per_m, observation.yaw_rate_radps / speed_mps - told, SENSOR_PERIOD_S, gains.trim_time_s
            )
            largest = LARGEST_TRIM * math.tan(self._lock_rad) / self._wheelbase_m
            self.trim_per_m = clamp(trim, -largest, largest)

    def coming_course(self, observation: Observation, path: Path, station_m: float) -> Course:
        """After the commands that are still on their way to the wheels."""
        pose, speed_mps = observation.pose, abs(observation.speed_mps)
        x_m, y_m = pose.x_m, pose.y_m
        direction_rad = pose.yaw_rad + math.pi * observation.reverse
        direction_rad += self._cornering.rear_slip(path.curvature_at(station_m), speed_mps)
        samples = round(self._gains.delay_s / SENSOR_PERIOD_S)
        step_m = speed_mps * SENSOR_PERIOD_S
        for index in range(-samples, 0):
            turn_rad = (self._under_way[index] + self.trim_per_m) * step_m
            midway_rad = direction_rad + turn_rad * 0.5
            x_m += step_m * math.cos(midway_rad)
            y_m += step_m * math.sin(midway_rad)
            direction_rad += turn_rad
        return Course(x_m, y_m, direction_rad, station_m + samples * step_m, speed_mps)
