"""The figures that say how well a run went. docs/reports.md defines each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tierod.logs.trace import Floats, Trace

_REACHED_SHARE = 0.98  # a controller that approaches from below would never reach the whole command


@dataclass(frozen=True)
class Figures:
    """None stands for a figure that no row gives a value to."""

    duration_s: float
    distance_m: float
    max_cross_track_m: float | None
    rms_cross_track_m: float | None
    mean_steering_error_deg: float | None
    max_steering_error_deg: float | None
    mean_speed_error_mps: float | None
    mean_settled_speed_error_mps: float | None
    max_speed_mps: float | None
    max_lateral_acceleration_mps2: float | None


def measure(trace: Trace) -> Figures:
    time_s, speed_mps, command_mps = trace["time_s"], trace["speed_mps"], trace["speed_cmd_mps"]
    with np.errstate(all="ignore"):  # a run that diverged still gets its summary
        steering_error_deg = np.degrees(trace["steering_rad"] - trace["steering_cmd_rad"])
        speed_error_mps = speed_mps - command_mps
        reached = (command_mps != 0) & (speed_mps / command_mps >= _REACHED_SHARE)
        return Figures(
            duration_s=float(time_s[-1] - time_s[0]) if len(time_s) else 0.0,
            distance_m=_of_sizes(np.sum, np.hypot(np.diff(trace["x_m"]), np.diff(trace["y_m"]))) or 0.0,
            max_cross_track_m=_of_sizes(np.max, trace["cross_track_m"]),
            rms_cross_track_m=_of_sizes(lambda sizes: np.sqrt(np.mean(sizes**2)), trace["cross_track_m"]),
            mean_steering_error_deg=_of_sizes(np.mean, steering_error_deg),
            max_steering_error_deg=_of_sizes(np.max, steering_error_deg),
            mean_speed_error_mps=_of_sizes(np.mean, speed_error_mps),
            mean_settled_speed_error_mps=_of_sizes(np.mean, speed_error_mps[np.logical_or.accumulate(reached)]),
            max_speed_mps=_of_sizes(np.max, speed_mps),
            max_lateral_acceleration_mps2=_of_sizes(np.max, trace["lateral_acceleration_mps2"]),
        )


def _of_sizes(statistic: Callable[[Floats], Any], values: Floats) -> float | None:
    sizes = np.abs(values[np.isfinite(values)])
    return float(statistic(sizes)) if len(sizes) else None
