"""Notices signals that cannot be in the unit, or have the sign, that they were taken to have."""

from collections.abc import Iterator, Mapping

import numpy as np

from tierod.logs.trace import Floats
from tierod.logs.vocabulary import SIGNALS

# What no car exceeds for more than a hundredth of a log, and the unit that would explain it.
_LIMITS = {
    "steering_rad": (1.6, "deg"),
    "steering_cmd_rad": (1.6, "deg"),
    "sideslip_rad": (3.2, "deg"),
    "yaw_rate_radps": (12.0, "deg/s"),
    "speed_mps": (120.0, "km/h"),
    "throttle": (1.5, "%"),
}
_LONGEST_STEPS_S = {"s": 1.5, "ms": 0.6, "us": 0.6}
_LEAST_ROWS = 50
_CLEAR_CORRELATION = 0.7


def wrong_unit(signal: str, values: Floats) -> tuple[float, str] | None:
    """The size that gives it away, and the likely unit."""
    sizes = np.abs(values[np.isfinite(values)])
    if signal not in _LIMITS or not len(sizes):
        return None
    limit, unit = _LIMITS[signal]
    size = float(np.sort(sizes)[(len(sizes) - 1) * 99 // 100])
    return (size, unit) if size > limit else None


def time_unit(times: Floats) -> str:
    """The largest in which the rows come at a logger's pace."""
    steps = np.diff(times[np.isfinite(times)])
    if not np.any(steps > 0):
        return "s"
    step = float(np.median(steps[steps > 0]))
    if step == 1 and times[np.isfinite(times)][0] > 1e11:  # milliseconds since 1970, at 1 kHz
        return "ms"
    factors = SIGNALS["time_s"].units
    return next((unit for unit, longest_s in _LONGEST_STEPS_S.items() if step * factors[unit] < longest_s), "ns")


def disagreements(columns: Mapping[str, Floats]) -> Iterator[str]:
    """Where signals that measure the same turn tell different stories."""
    if "speed_mps" not in columns or "yaw_rate_radps" not in columns:
        return
    speed, yaw_rate = columns["speed_mps"], columns["yaw_rate_radps"]
    if "ay_mps2" in columns and (ratio := _ratio(columns["ay_mps2"], speed * yaw_rate)) is not None:
        if ratio < 0:
            yield "ay_mps2 and yaw_rate_radps have opposite signs. Left is positive: --map SIGNAL=-COLUMN turns one."
        elif not 0.33 < ratio < 3:
            yield (
                f"ay_mps2 is {ratio:.2g} times speed times yaw rate, and should be about equal. "
                "Check for g, deg/s or km/h, and say so with --map SIGNAL=COLUMN:UNIT."
            )
    if "steering_rad" in columns and (_ratio(yaw_rate, speed * columns["steering_rad"]) or 0) < 0:
        yield "the car turns against steering_rad. Left is positive: --map SIGNAL=-COLUMN turns a sign."


def _ratio(values: Floats, expected: Floats) -> float | None:
    """None unless the two clearly move together."""
    both = np.isfinite(values) & np.isfinite(expected)
    values, expected = values[both], expected[both]
    if len(values) < _LEAST_ROWS or not values.std() or not expected.std():
        return None
    if not abs(np.corrcoef(values, expected)[0, 1]) > _CLEAR_CORRELATION:
        return None
    return float(values @ expected / (expected @ expected))
