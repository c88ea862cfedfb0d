"""Logs made ready for the fits of steering and tyres: evenly sampled, smoothed with no lag, and dealt into folds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tierod.logs.driving import REFERENCE, DrivingLog
from tierod.signals.smoothing import smooth
from tierod.vehicle.description import Description, Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.forces import wheel_torque

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

STEP_S = 0.02
WINDOW_S = 0.3
LONGEST_GAP_S = 0.2
DELAYS_ROWS = range(21)
"""The steering's delays that are tried."""
# No delay may reach across a gap.
PADDING_ROWS = len(DELAYS_ROWS)
FOLDS = 5
# Neighbouring samples are alike, so whole stretches are left out.
STRETCH_S = 1.0
_SIGNALS = ("ax_mps2", "ay_mps2", "yaw_rate_radps", "speed_mps", "steering_rad", "servo", REFERENCE)
_ZERO_IF_ABSENT = ("throttle", "steering_offset_rad")


@dataclass(frozen=True)
class Cornering:
    """All the logs end to end. What is not known is NaN."""

    signals: dict[str, Array]
    moving: Mask

    def __getitem__(self, signal: str) -> Array:
        return self.signals[signal]

    def has(self, signal: str) -> bool:
        return bool(np.isfinite(self[signal]).any())

    @property
    def folds(self) -> NDArray[np.int64]:
        return np.arange(len(self.moving), dtype=np.int64) // round(STRETCH_S / STEP_S) % FOLDS


def prepare(logs: Sequence[DrivingLog], vehicle: Description) -> Cornering:
    """Its `steering_rad` is without the offset that the stack applied, so a fit never counts that twice."""
    pieces = [piece for log in logs for piece in _unbroken(log)]
    padding = np.full(PADDING_ROWS, np.nan)
    signals = {
        name: np.concatenate([padding, *(part for piece in pieces for part in (_even(piece, name), padding))])
        for name in (*_SIGNALS, *_ZERO_IF_ABSENT)
    }
    signals["steering_rad"] -= signals["steering_offset_rad"]
    signals["yaw_acceleration_radps2"] = np.gradient(signals["yaw_rate_radps"], STEP_S)
    signals["drive_moment_nm"] = signals["throttle"] * _full_drive_moment_nm(vehicle, signals["speed_mps"])
    # Slower than this, curvature and slip angles are mostly noise.
    slowest_mps = 0.35 * np.sqrt(GRAVITY_MPS2 * vehicle.chassis.wheelbase_m)
    return Cornering(signals, (signals["speed_mps"] > slowest_mps) & np.isfinite(signals["yaw_acceleration_radps2"]))


def seconds(chosen: Mask) -> float:
    return float(chosen.sum() * STEP_S)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def jackknife_error(estimates: Array) -> Array:
    """The standard error, from the estimates with each fold left out in turn."""
    error: Array = np.sqrt(FOLDS - 1) * np.std(estimates, axis=0)
    return error


def _unbroken(log: DrivingLog) -> list[DrivingLog]:
    edges = [0, *(np.flatnonzero(np.diff(log["time_s"]) > LONGEST_GAP_S) + 1).tolist(), len(log)]
    pieces = (log.rows(edges[index], edges[index + 1]) for index in range(len(edges) - 1))
    return [piece for piece in pieces if len(piece) > 1 and piece.duration_s > WINDOW_S]


def _even(log: DrivingLog, name: str) -> Array:
    time_s = log["time_s"] - log["time_s"][0]
    grid_s = np.arange(0.0, time_s[-1], STEP_S)
    values = log.columns.get(name, np.full(len(log), np.nan))
    known = np.abs(values) < 1e6
    if not known.any():
        return np.full(len(grid_s), 0.0 if name in _ZERO_IF_ABSENT else np.nan)
    time_s, values = time_s[known], values[known]
    # Smoothed before it is thinned, or a fast log's vibration would alias.
    even = np.interp(grid_s, time_s, smooth(values, 2 * STEP_S * len(log) / log.duration_s - 1))
    if name not in _ZERO_IF_ABSENT:
        latest = np.maximum(np.searchsorted(time_s, grid_s, side="right") - 1, 0)
        even[np.abs(grid_s - time_s[latest]) > LONGEST_GAP_S] = np.nan
    return smooth(even, WINDOW_S / STEP_S)


def _full_drive_moment_nm(vehicle: Description, speed_mps: Array) -> Array:
    """A drive on one rear wheel turns the car."""
    if not isinstance(vehicle, Vehicle) or vehicle.drive.type != "engine":
        return np.zeros_like(speed_mps)
    side = {"rear_left": -0.5, "rear_right": 0.5}.get(vehicle.drive.driven_wheels, 0.0)
    radius_m = vehicle.wheels.radius_m
    torque_nm = np.array([wheel_torque(vehicle.drive, speed / radius_m) for speed in np.nan_to_num(speed_mps)])
    moment_nm: Array = torque_nm / radius_m * side * vehicle.wheels.rear_track_m
    return moment_nm
