"""Holds the fixes of the team's localisation against odometry."""

import math

from tierod.records.reports import Pose
from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import clamp, larger
from tierod.signals.timing import Watchdog

FORGOTTEN_PER_M = 0.12
"""Odometry drifts, so this share of the gap is forgotten in each metre."""
DRIFT_SHARE = 0.03
RADIUS_SHARE = 0.04
"""The wheel's radius may be this far off, besides."""
STAMP_ERROR_S = 0.02
NOISE_FIXES, NOISE_MULTIPLE = 30, 3.5
LARGEST_TURN_RAD = 0.3
PATIENCE_S, DOUBT_S = 0.5, 2.0


class PoseCheck:
    def __init__(self, tolerance_m: float) -> None:
        self._tolerance_m = tolerance_m
        self._last: tuple[Pose, Pose] | None = None
        self._gap_x_m = self._gap_y_m = self._turn_rad = self._noise_m = self._unchecked_m = self._slid_m = 0.0
        self._fixes = 0
        self._suspicion: Condition | None = None
        self._patience = Watchdog(PATIENCE_S)
        self._doubt = Watchdog(DOUBT_S)
        self.fault: Condition | None = None

    def forget(self) -> None:
        """The next fix is taken as it comes."""
        self._gap_x_m = self._gap_y_m = 0.0
        self._last = self._suspicion = None

    def doubt_odometry(self, now: float) -> None:
        self._doubt.feed(now)

    def accept(self, fix: Pose, odometry: Pose, speed_mps: float, now: float) -> bool:
        """Whether to follow the fix. `odometry` is of the same moment."""
        if self._doubt.fresh(now) and self._suspicion in (None, findings.POSE_DRIFT):
            self.forget()
        last, self._last = self._last, (fix, odometry)
        if last is None:
            self._turn_rad = wrap_angle(fix.yaw_rad - odometry.yaw_rad)
            return True
        driven_m, jump_m = self._add(fix, odometry, last[0], last[1])
        twist_rad = wrap_angle(fix.yaw_rad - odometry.yaw_rad - self._turn_rad)
        largest_m = larger(self._tolerance_m, NOISE_MULTIPLE * self._noise_m) + STAMP_ERROR_S * abs(speed_mps)
        largest_m += self._slid_m
        self._unchecked_m = self._unchecked_m + driven_m if self._suspicion else 0.0
        gap_m = math.hypot(self._gap_x_m, self._gap_y_m)
        if gap_m < largest_m + DRIFT_SHARE * self._unchecked_m and abs(twist_rad) < LARGEST_TURN_RAD and not self.fault:
            if not self._suspicion:  # the jump back from a wild fix is no noise
                self._fixes = min(self._fixes + 1, NOISE_FIXES)
                self._noise_m += (jump_m - self._noise_m) / self._fixes
            self._turn_rad = wrap_angle(self._turn_rad + 0.3 * twist_rad)
            self._suspicion = None
            return True
        if not self._suspicion:
            self._patience.feed(now)
            jumped = jump_m > 0.7 * largest_m or abs(twist_rad) >= LARGEST_TURN_RAD
            self._suspicion = findings.POSE_JUMP if jumped else findings.POSE_DRIFT
        if (fix.x_m, fix.y_m) == (last[0].x_m, last[0].y_m):
            self._suspicion = findings.POSE_FROZEN
        if not self._patience.fresh(now):
            self.fault = self.fault or self._suspicion
        return False

    def _add(self, fix: Pose, odometry: Pose, last_fix: Pose, last_odometry: Pose) -> tuple[float, float]:
        """How far the car went since the last fix, and how far this one is from there."""
        x_m, y_m = Pose(yaw_rad=self._turn_rad).point(
            odometry.x_m - last_odometry.x_m, odometry.y_m - last_odometry.y_m
        )
        jump_x_m, jump_y_m = fix.x_m - last_fix.x_m - x_m, fix.y_m - last_fix.y_m - y_m
        driven_m = math.hypot(x_m, y_m)
        kept = 1.0 if self._suspicion else math.exp(-FORGOTTEN_PER_M * driven_m)
        self._gap_x_m, self._gap_y_m = kept * self._gap_x_m + jump_x_m, kept * self._gap_y_m + jump_y_m
        if driven_m:
            along_m = (self._gap_x_m * x_m + self._gap_y_m * y_m) / driven_m
            share = clamp(along_m / driven_m, -RADIUS_SHARE, RADIUS_SHARE)
            self._gap_x_m, self._gap_y_m = self._gap_x_m - share * x_m, self._gap_y_m - share * y_m
        # How far a car slides sideways is the least sure part of its odometry.
        ahead_m, left_m = last_odometry.sees(odometry)
        slid_m = left_m - ahead_m * math.tan(0.5 * wrap_angle(odometry.yaw_rad - last_odometry.yaw_rad))
        self._slid_m = kept * self._slid_m + abs(slid_m)
        return driven_m, math.hypot(jump_x_m, jump_y_m)
