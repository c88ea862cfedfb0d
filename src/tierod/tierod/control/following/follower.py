"""The follower node's logic: it keeps the path and the car's place on it, and asks a navigator for commands."""

import math
import traceback
from dataclasses import fields
from numbers import Real
from operator import attrgetter
from pathlib import PurePath

from tierod.control.following.speed_profile import SpeedProfile
from tierod.control.navigation import Navigator, Observation, inputs_of
from tierod.estimation.leader import LeaderFilter
from tierod.estimation.map_pose import MapPose
from tierod.files.models import plain
from tierod.records.commands import DriveCommand
from tierod.records.perception import Scan
from tierod.records.reports import MotionVerdict, Odometry, Pose
from tierod.records.status import HEALTHY, Condition, Level, VehicleStatus
from tierod.safety.motion.pose_check import PoseCheck
from tierod.signals.filters import all_finite, smaller
from tierod.signals.path import Path, PathPosition, PathTracker
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

ARRIVED_M = 0.15
ANSWER_S = 0.3
CREEPING_IN_MPS = 0.3
MISSED_SCANS = 4
AT_REST_MPS = 0.05
ODOMETRY_GAP_S = 0.1
# A path that turns back by more than this within a car's length has a cusp.
CUSP_RAD = 2.4
DRIVING = Condition(Level.DRIVING)
_COMMAND_FIELDS = tuple(field.name for field in fields(DriveCommand))
_values_of = attrgetter(*_COMMAND_FIELDS)
_USUAL_TYPES = tuple(map(type, _values_of(DriveCommand())))


class Follower:
    """Keeps the path and the car's place on it, and asks a navigator for commands."""

    def __init__(self, vehicle: Vehicle, navigator: Navigator) -> None:
        self._settings = plain(vehicle.following)
        self._vehicle = vehicle
        self._navigator = navigator
        self._profile: SpeedProfile | None = None
        self.inputs = inputs_of(navigator)
        self._scan: Scan | None = None
        self._scans = Watchdog(MISSED_SCANS / vehicle.sensors.scan.rate_hz if vehicle.sensors.scan else 0.0)
        self.map_pose = MapPose(vehicle.following)
        self._pose_check = PoseCheck(vehicle.following.pose_tolerance_m)
        self._speed_mps = 0.0
        self._odometry = Watchdog(ODOMETRY_GAP_S)
        self._engaged = True
        self._set_off = self._yielded = self._path_is_newer = False
        self._others_until_s = -math.inf
        self._leader = LeaderFilter(vehicle)
        self._had_leader = False
        self._path: Path | None = None
        self._tracker: PathTracker | None = None
        self._on_map = False
        self._arrived = False
        self._driving = False
        self._last_steering = DriveCommand()
        self._complaint = HEALTHY
        self._crash: Condition | None = None

    def on_path(self, path: Path | None, on_map: bool) -> None:
        """None ends the following. A path that is not on the map is in the odometry's frame."""
        old, self._path_is_newer = self._path, True
        if path and old and on_map == self._on_map and path.closed == old.closed and path.points == old.points:
            return
        if path and (cusp := path.cusp(self._vehicle.chassis.wheelbase_m / 2, CUSP_RAD)):
            self.refuse_path(f"path refused: it turns back at ({cusp[0]:.2f}, {cusp[1]:.2f}). Split it there")
            return
        self._path, self._on_map, self._arrived, self._complaint = path, on_map, False, HEALTHY
        self._set_off = False
        self._tracker = PathTracker(path) if path else None
        self._profile = SpeedProfile(path, self._vehicle) if path else None

    def refuse_path(self, reason: str) -> None:
        self.on_path(None, False)
        self._complaint = Condition(Level.WARNING, "bad_path", reason)

    def on_scan(self, scan: Scan, now: float) -> None:
        self._scan = scan
        self._scans.feed(now)

    def on_fix(self, fix: Pose, now: float) -> None:
        map_pose = self.map_pose
        if not map_pose.has_odometry or not all_finite(fix.stamp_s, fix.x_m, fix.y_m, fix.yaw_rad):
            return
        relied_on = self._engaged and self._on_map and self._path is not None and not self._yielded
        if not self._odometry.fresh(now):  # the fixes move on, and the odometry does not
            relied_on = False
            self._pose_check.doubt_odometry(now)
        if not (relied_on and map_pose.watchdog.fresh(now)) or abs(self._speed_mps) < AT_REST_MPS:
            self._pose_check.forget()
        if self._pose_check.accept(fix, map_pose.odometry_at(fix.stamp_s), self._speed_mps, now):
            map_pose.on_fix(fix, now)
        else:
            map_pose.watchdog.feed(now)  # odometry steers the car, also through the stop

    def on_verdict(self, verdict: MotionVerdict, now: float) -> None:
        if not (verdict.wheel_trusted and verdict.gyro_trusted and verdict.gripping):
            self._pose_check.doubt_odometry(now)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._engaged = status.in_control

    def yield_to(self, moving: bool, last_s: float) -> None:
        """Another program commands the car until `last_s`. One that only sends zeros has not taken it over."""
        if moving or last_s < self._others_until_s:
            self._others_until_s = last_s + self._vehicle.safety.command_timeout_s
            self._yielded, self._path_is_newer = True, False

    def on_leader(self, relative: Pose, now: float) -> None:
        if self.map_pose.has_odometry:
            self._leader.on_detection(relative, self.map_pose.odometry_at(relative.stamp_s), now)

    def on_odometry(self, odometry: Odometry, now: float) -> DriveCommand | None:
        pose = odometry.pose
        if not all_finite(pose.x_m, pose.y_m, pose.yaw_rad, odometry.speed_mps, odometry.yaw_rate_radps):
            return None
        self._odometry.feed(now)
        map_pose, self._speed_mps = self.map_pose.on_odometry(pose), odometry.speed_mps
        if self._yielded and self._still_yields(now):
            return None
        seen = Observation(pose, odometry.speed_mps, odometry.yaw_rate_radps, self._settings.speed_mps)
        seen.reverse = self._settings.speed_mps < 0.0
        if self._scans.fresh(now):
            seen.scan = self._scan
        if "leader" in self.inputs:
            seen.leader = self._leader.estimate(pose.stamp_s, now)
            if seen.leader is None:
                return self._miss_leader()
            self._had_leader, self._complaint = True, HEALTHY
        if self._path and self._tracker and "path" in self.inputs:
            if self._on_map and not self.map_pose.watchdog.fresh(now):
                self._tracker = PathTracker(self._path)
                return self._give_up("no_pose", "the path is in the map frame, but no fix arrives on pose")
            seen.pose = map_pose if self._on_map else pose
            seen.path = self._path
            facing_rad = seen.pose.yaw_rad + math.pi * seen.reverse
            seen.position = self._tracker.locate(seen.pose.x_m, seen.pose.y_m, facing_rad)
            if abs(seen.position.offset_m) > self._settings.max_offset_m:
                self._tracker = PathTracker(self._path)
                return self._give_up("off_path", f"the car is over {self._settings.max_offset_m:g} m from the path")
            if not self._set_off and math.cos(seen.position.heading_rad - facing_rad) < 0.0:
                self._tracker = PathTracker(self._path)
                return self._give_up("bad_path", "the path leads the other way than the car faces")
            self._complaint, self._set_off = HEALTHY, True
            seen.target_speed_mps = math.copysign(
                self._planned_speed(self._path, seen.position, abs(odometry.speed_mps)), self._settings.speed_mps
            )
            if self._arrived and odometry.speed_mps == 0:
                self.on_path(None, False)
        command = self._navigate(seen)
        self._driving = command is not None
        return command

    def condition(self, now: float) -> Condition:
        if fault := self._crash or self._pose_check.fault:
            return fault
        return DRIVING if self._driving and self._complaint is HEALTHY else self._complaint

    def reset(self) -> None:
        self._crash, self._complaint, self._pose_check.fault = None, HEALTHY, None

    def _still_yields(self, now: float) -> bool:
        """If the other program fails, the car must stop, and must not set off again along that program's path."""
        stale = self._path is not None and not self._path_is_newer
        self._yielded = now < self._others_until_s or abs(self._speed_mps) >= AT_REST_MPS or stale
        self._driving, self._complaint = False, HEALTHY
        return self._yielded

    def _navigate(self, seen: Observation) -> DriveCommand | None:
        if self._crash:
            return None
        try:
            command = _own_copy(self._navigator.step(seen))
        except (Exception, SystemExit) as error:  # it may be a team's own code
            place = traceback.extract_tb(error.__traceback__)[-1]
            detail = f"{type(error).__name__}: {error} ({PurePath(place.filename).name}, line {place.lineno})"
            self._crash = Condition(Level.FAULT, "navigator_crashed", detail)
            return None
        if command and all_finite(command.steering_rad, command.curvature_per_m or 0.0):
            self._last_steering = command
        return command

    def _planned_speed(self, path: Path, position: PathPosition, speed_mps: float) -> float:
        assert self._profile
        # Slowing starts a little early, for the time that the speed takes to answer.
        coming_m = position.station_m + speed_mps * (self._settings.delay_s + ANSWER_S)
        planned_mps = smaller(abs(self._settings.speed_mps), self._profile.slowest(position.station_m, coming_m))
        if path.closed:
            return planned_mps
        remaining_m = path.length_m - position.station_m - speed_mps * self._settings.delay_s
        self._arrived = self._arrived or remaining_m < ARRIVED_M
        if self._arrived:
            return 0.0
        # The speed from which the car stops in what remains, after that time.
        braking_mps2 = self._settings.stopping_deceleration_mps2
        late_mps = braking_mps2 * ANSWER_S
        return min(
            planned_mps, max(CREEPING_IN_MPS, math.sqrt(late_mps**2 + 2 * braking_mps2 * remaining_m) - late_mps)
        )

    def _miss_leader(self) -> DriveCommand | None:
        """A loss is a fault, so that the car does not set off by itself when a leader comes into sight again."""
        if self._had_leader:
            detail = f"no usable pose came on leader/pose for {self._vehicle.convoy.timeout_s:g} s"
            self._had_leader, self._crash = False, self._crash or Condition(Level.FAULT, "leader_lost", detail)
        stop = self._give_up("no_leader", "waiting for poses on leader/pose, stamped now and in base_link")
        return stop if self._driving else None

    def _give_up(self, code: str, detail: str) -> DriveCommand:
        self._complaint = Condition(Level.WARNING, code, detail)
        last = self._last_steering
        return DriveCommand(0.0, last.steering_rad, curvature_per_m=last.curvature_per_m)


def _own_copy(command: object) -> DriveCommand | None:
    """In plain floats, and safe from a navigator that changes its command after the gate has checked it."""
    if command is None:
        return None
    if not isinstance(command, DriveCommand):
        raise TypeError(f"step returned a {type(command).__name__}, not a DriveCommand or None")
    values = _values_of(command)
    copy = DriveCommand(*values)
    if tuple(map(type, values)) == _USUAL_TYPES:
        return copy
    for name, value in zip(_COMMAND_FIELDS, values, strict=True):
        if isinstance(value, float | Real):
            setattr(copy, name, float(value))
        elif value is not None or name != "curvature_per_m":
            raise TypeError(f"step returned a command whose {name} is {value!r}, not a number")
    return copy
