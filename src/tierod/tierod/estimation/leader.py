"""An extended Kalman filter for the car ahead, in the frame of this car's odometry."""

import math
from typing import NamedTuple

import numpy as np

from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import all_finite, clamp
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

OUTLIER_CHI_SQUARED = 21.1  # one good detection in 10 000 lies beyond it
SIGHTINGS_TO_CONFIRM = 5
LARGEST_STAMP_OFFSET_S = 0.3
# The leader is taken to be a car like this one, which in one second uses about this share of its limits.
AGILITY_SHARE = 0.35
SIDEWAYS_DRIFT_M2_PER_M = 0.001
LEAST_TURNING_RAD2_PER_S3 = 0.01


class Leader(NamedTuple):
    """The car ahead, as the follower estimates it."""

    pose: Pose
    """At the latest detection."""
    speed_mps: float
    yaw_rate_radps: float
    age_s: float
    """Of that detection."""
    number: int
    """Changes when the leader is found anew, and what was known of its trail no longer holds."""


class LeaderFilter:
    """The state is x, y, yaw, speed and yaw rate. Between detections, the last two stay as they are."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._state = np.zeros(5)
        self._covariance = np.eye(5)
        self._stamp_s = 0.0
        self._detections = 0
        self._number = 0
        self._watchdog = Watchdog(vehicle.convoy.timeout_s)

    def on_detection(self, relative: Pose, own: Pose, now: float) -> None:
        """`own` is the odometry's pose nearest in time to the detection. A zero stamp means now."""
        if not all_finite(relative.stamp_s, relative.x_m, relative.y_m, relative.yaw_rad):
            return
        if relative.stamp_s and abs(relative.stamp_s - own.stamp_s) > LARGEST_STAMP_OFFSET_S:
            return
        x_m, y_m = own.point(relative.x_m, relative.y_m)
        measured = Pose(own.stamp_s, x_m, y_m, wrap_angle(own.yaw_rad + relative.yaw_rad))
        if not self._watchdog.fresh(now):
            self._begin(measured)
        elif measured.stamp_s <= self._stamp_s:
            return
        elif not self._correct(measured):
            if self._detections >= SIGHTINGS_TO_CONFIRM:
                return
            self._begin(measured)  # the outlier may have been the first one
        self._detections += 1
        self._stamp_s = measured.stamp_s
        self._watchdog.feed(now)

    def estimate(self, stamp_s: float, now: float) -> Leader | None:
        """None until several detections agree, and when none has for `convoy.timeout_s`."""
        if self._detections < SIGHTINGS_TO_CONFIRM or not self._watchdog.fresh(now):
            return None
        x_m, y_m, yaw_rad, speed_mps, yaw_rate_radps = self._state.tolist()
        age_s = clamp(stamp_s - self._stamp_s, 0.0, 2 * self._watchdog.timeout_s)
        return Leader(Pose(self._stamp_s, x_m, y_m, yaw_rad), speed_mps, yaw_rate_radps, age_s, self._number)

    def _variances(self) -> list[float]:
        settings = self._vehicle.convoy
        return [settings.position_noise_m**2, settings.position_noise_m**2, settings.heading_noise_rad**2]

    def _begin(self, measured: Pose) -> None:
        self._state = np.array([measured.x_m, measured.y_m, measured.yaw_rad, 0.0, 0.0])
        self._covariance = np.diag([*self._variances(), self._vehicle.limits.max_speed_mps**2, 1.0])
        self._detections = 0
        self._number += 1

    def _correct(self, measured: Pose) -> bool:
        """False for an outlier, which changes nothing."""
        dt_s = measured.stamp_s - self._stamp_s
        _, _, yaw_rad, speed_mps, yaw_rate_radps = self._state.tolist()
        midway_rad = yaw_rad + yaw_rate_radps * dt_s / 2
        ahead = np.array([math.cos(midway_rad), math.sin(midway_rad), 0, 0, 0])
        left = np.array([-ahead[1], ahead[0], 0, 0, 0])
        step_m = speed_mps * dt_s
        state = self._state + step_m * ahead
        state[2] += yaw_rate_radps * dt_s
        jacobian = np.eye(5)
        jacobian[:, 2] += step_m * left
        jacobian[:, 3] += dt_s * ahead
        jacobian[:, 4] += step_m * dt_s / 2 * left
        jacobian[2, 4] = dt_s

        vehicle = self._vehicle
        speeding = (AGILITY_SHARE * vehicle.limits.emergency_deceleration_mps2) ** 2
        turning = (AGILITY_SHARE * vehicle.steering.max_rate_radps * speed_mps / vehicle.chassis.wheelbase_m) ** 2
        covariance = jacobian @ self._covariance @ jacobian.T
        covariance += SIDEWAYS_DRIFT_M2_PER_M * abs(step_m) * np.outer(left, left)
        for index, density in ((3, speeding), (4, turning + LEAST_TURNING_RAD2_PER_S3)):
            # A change of speed or yaw rate comes, on average, halfway through the step.
            effect = (jacobian[:, index] + np.eye(5)[index]) / 2
            covariance += density * dt_s * np.outer(effect, effect)

        error = np.array([measured.x_m - state[0], measured.y_m - state[1], wrap_angle(measured.yaw_rad - state[2])])
        weight = np.linalg.inv(covariance[:3, :3] + np.diag(self._variances()))
        if math.hypot(*error) > vehicle.limits.max_speed_mps * dt_s + 10 * vehicle.convoy.position_noise_m:
            return False
        if error @ weight @ error > OUTLIER_CHI_SQUARED:
            return False
        gain = covariance[:, :3] @ weight
        self._state = state + gain @ error
        self._state[2] = wrap_angle(self._state[2])
        covariance -= gain @ covariance[:3]
        self._covariance = (covariance + covariance.T) / 2
        return True
