"""Pure pursuit: drive the arc that joins the rear axle to a point ahead on the path."""

import math

from tierod.control.navigation import Observation
from tierod.records.commands import DriveCommand
from tierod.vehicle.bicycle import SteadyCornering
from tierod.vehicle.description import Vehicle


class PurePursuit:
    def __init__(self, vehicle: Vehicle) -> None:
        self._gains = vehicle.following
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)

    def step(self, observation: Observation) -> DriveCommand | None:
        path, position, pose, speed_mps = (
            observation.path,
            observation.position,
            observation.pose,
            observation.speed_mps,
        )
        if path is None or position is None:
            return None
        gains = self._gains
        # Steer from where the car will be when the command takes hold, along the way it really travels.
        ahead_m = speed_mps * gains.delay_s
        station_m = position.station_m + ahead_m
        bend = path.curvature_at(station_m)
        course = pose.yaw_rad + self._cornering.rear_slip(bend, speed_mps)
        x_m = pose.x_m + ahead_m * math.cos(course + bend * ahead_m / 2)
        y_m = pose.y_m + ahead_m * math.sin(course + bend * ahead_m / 2)
        course += bend * ahead_m

        lookahead_m = max(gains.min_lookahead_m, gains.lookahead_time_s * abs(speed_mps), 2 * abs(position.offset_m))
        goal_x, goal_y = path.point_at(station_m + lookahead_m)
        dx, dy = goal_x - x_m, goal_y - y_m
        left_m = dy * math.cos(course) - dx * math.sin(course)
        curvature = 2 * left_m / max(dx * dx + dy * dy, 1e-6)
        return DriveCommand(observation.target_speed_mps, self._cornering.steering_angle(curvature, speed_mps))
