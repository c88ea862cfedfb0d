"""A small navigator that drives from a planar LiDAR alone. Copy it as the start of your own.

With each scan it tries a fan of paths, each of two arcs, and takes the one that keeps furthest from all it sees.
A gap in the barriers is narrower than the road, so it always loses to the road.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from tierod.control.navigation import Observation
from tierod.records.commands import DriveCommand
from tierod.records.perception import Scan
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

Array = NDArray[np.float64]

FIRST_ARCS, SECOND_ARCS = 41, 9
FIRST_STEPS, SECOND_STEPS = 5, 9
BEND_COST = 0.3
CHANGE_COST = 0.3
GRIP_SHARE = 0.3


class Corridor:
    """Steers between the barriers that a scan shows."""

    inputs = ("scan",)

    def __init__(self, vehicle: Vehicle) -> None:
        if vehicle.sensors.scan is None:
            raise ValueError(f"{vehicle.name} has no sensors.scan to drive by")
        self._lidar = vehicle.sensors.scan
        self._half_width_m = vehicle.body.width_m / 2
        self._step_m = vehicle.body.length_m / 3.5
        self._sharpest = 0.9 * math.tan(vehicle.steering.max_angle_rad) / vehicle.chassis.wheelbase_m
        self._cornering_mps2 = GRIP_SHARE * vehicle.tyres.friction * GRAVITY_MPS2
        self._braking_mps2 = vehicle.limits.max_deceleration_mps2 / 2
        # Cubed, so that the choice is finest near straight ahead.
        spread = np.linspace(-1, 1, FIRST_ARCS)
        first, second = np.meshgrid((spread + spread**3) / 2, np.linspace(-1, 1, SECOND_ARCS))
        self._bends = np.repeat(np.stack([first.ravel(), second.ravel()], axis=1), [FIRST_STEPS, SECOND_STEPS], axis=1)
        nose_m = vehicle.body.length_m - vehicle.body.rear_overhang_m
        self._outlines = self._sweep(np.array([0.0, nose_m - self._half_width_m / 2]))
        self._scan: Scan | None = None
        self._bend = 0.0
        self._safe_speed_mps = 0.0

    def step(self, observation: Observation) -> DriveCommand | None:
        if observation.scan is None:
            return None
        if observation.scan is not self._scan:
            self._scan = observation.scan
            self._choose(self._clearances(observation.scan))
        speed_mps = min(observation.target_speed_mps, self._safe_speed_mps)
        return DriveCommand(speed_mps, curvature_per_m=self._bend * self._sharpest)

    def _sweep(self, along_car_m: Array) -> Array:
        """Where points on the car's centre line would be, by path, step, point and axis."""
        turns = self._bends * self._sharpest * self._step_m
        headings = np.cumsum(turns, axis=1)
        axle = np.cumsum(self._step_m * np.exp(1j * (headings - turns / 2)), axis=1)
        points = axle[..., None] + along_car_m * np.exp(1j * headings)[..., None]
        return np.stack([points.real, points.imag], axis=-1)

    def _clearances(self, scan: Scan) -> Array:
        """From the car's sides to the nearest thing seen, by path and step."""
        # Minus infinity is something too near to measure.
        ranges_m = np.where(np.isneginf(scan.ranges_m), self._lidar.min_range_m, scan.ranges_m)
        hit = np.isfinite(ranges_m)
        angles = scan.angles_rad[hit] + self._lidar.yaw_rad
        seen = np.stack([np.cos(angles), np.sin(angles)], axis=1) * ranges_m[hit, None] + self._lidar.position_m[:2]
        far_m = 10 * self._half_width_m
        distances_m = cKDTree(seen.reshape(-1, 2)).query(self._outlines, distance_upper_bound=far_m)[0]
        return np.asarray(np.minimum(distances_m.min(axis=2), far_m) - self._half_width_m)

    def _choose(self, clearances_m: Array) -> None:
        margin_m = self._half_width_m / 4
        blocked = np.logical_or.accumulate(clearances_m < margin_m, axis=1)
        # What lies beyond a wall counts as wall.
        crowding = np.exp(-np.where(blocked, -margin_m, clearances_m) / (1.5 * self._half_width_m)).sum(axis=1)
        first = self._bends[:, 0]
        effort = BEND_COST * (self._bends**2).mean(axis=1) + CHANGE_COST * (first - self._bend) ** 2
        best = int(np.argmin(crowding + effort))
        self._bend = float(first[best])
        free_m = max(0, int(np.count_nonzero(~blocked[best])) - 1) * self._step_m
        curvature = max(np.abs(self._bends[best]).mean() * self._sharpest, 1e-6)
        self._safe_speed_mps = min(
            math.sqrt(2 * self._braking_mps2 * free_m), math.sqrt(self._cornering_mps2 / curvature)
        )
