"""The navigator `convoy`: it keeps a lateral and a longitudinal offset from the leader's trail."""

import math
from dataclasses import replace

from tierod.control.following.path_steering import PurePursuit
from tierod.control.following.trail import Trail
from tierod.control.navigation import Observation
from tierod.estimation.leader import Leader
from tierod.records.commands import DriveCommand
from tierod.records.reports import Pose
from tierod.signals.filters import clamp
from tierod.signals.path import PathTracker
from tierod.vehicle.description import Vehicle

SPACING_WHEELBASES = 1 / 3
LEAST_SPACING_M = 0.3
LANE_CHANGE_SLOPE = 0.1
# The estimated speed of a standing leader is never quite zero, so starting takes more than going on.
STOP_BELOW_MPS = 0.15
START_ABOVE_MPS = 0.45


class ConvoyNavigator:
    """Follows a leader at a set offset."""

    inputs = ("leader",)

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._settings = vehicle.convoy
        self._steering = PurePursuit(vehicle)
        self._number = 0
        self._trail: Trail | None = None
        self._lane: PathTracker | None = None
        self._left_m = 0.0
        self._moving = False

    def step(self, observation: Observation) -> DriveCommand | None:
        leader, own = observation.leader, observation.pose
        if leader is None:
            return None
        if self._trail is None or leader.number != self._number:
            self._trail, self._lane, self._number = self._begin_trail(own), None, leader.number
        trail = self._trail
        grown, passed = trail.extend(leader.pose), trail.forget_behind(own)
        if grown or passed or self._lane is None:
            shift_m = LANE_CHANGE_SLOPE * passed * trail.spacing_m
            self._left_m += clamp(self._settings.lateral_offset_m - self._left_m, -shift_m, shift_m)
            self._lane = PathTracker(trail.lane(self._left_m))
        speed_mps = min(self._keeping_speed(trail, own, leader), self._safe_speed(own, observation.speed_mps, leader))
        self._moving = speed_mps > (STOP_BELOW_MPS if self._moving else START_ABOVE_MPS)
        position = self._lane.locate(own.x_m, own.y_m, own.yaw_rad)
        return self._steering.step(
            replace(
                observation,
                target_speed_mps=speed_mps * self._moving,
                path=self._lane.path,
                position=position,
                reverse=False,
            )
        )

    def _begin_trail(self, own: Pose) -> Trail:
        """Nobody saw how the leader got to where it is, so the trail starts as if this car were in its place."""
        self._left_m = self._settings.lateral_offset_m
        spacing_m = max(LEAST_SPACING_M, SPACING_WHEELBASES * self._vehicle.chassis.wheelbase_m)
        return Trail(Pose(0.0, *own.point(0.0, -self._left_m), own.yaw_rad), spacing_m)

    def _keeping_speed(self, trail: Trail, own: Pose, leader: Leader) -> float:
        settings = self._settings
        behind_m = trail.distance_m(own, leader.pose) + leader.speed_mps * leader.age_s
        along_mps = leader.speed_mps + settings.closing_per_s * (behind_m - settings.longitudinal_offset_m)
        # The inside of a bend is shorter than the trail, and the outside longer.
        stretch = max(0.0, 1 - trail.curvature() * self._left_m)
        return clamp(along_mps * stretch, 0.0, self._vehicle.limits.max_speed_mps)

    def _safe_speed(self, own: Pose, speed_mps: float, leader: Leader) -> float:
        """From which this car stops in time, even if the leader has braked fully since it was last seen."""
        limits, settings = self._vehicle.limits, self._settings
        ahead_m, left_m = own.sees(leader.pose)
        room_m = math.hypot(ahead_m, left_m) - self._vehicle.body.length_m - settings.least_gap_m
        if ahead_m <= 0 or room_m <= 0:
            return 0.0
        # A leader that faces this car, or backs towards it, gives no room by braking.
        if leader.pose.sees(own)[0] < 0 < leader.speed_mps:
            room_m += leader.speed_mps**2 / (2 * limits.emergency_deceleration_mps2)
        braking_m = max(0.0, room_m - abs(speed_mps) * settings.reaction_s)
        return math.sqrt(2 * limits.max_deceleration_mps2 * braking_m)
