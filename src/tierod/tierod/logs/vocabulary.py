"""The signals that a log can hold, their units, and what other people call them."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

_DEGREE = math.pi / 180
_TIME = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "\u00b5s": 1e-6, "ns": 1e-9}
_SPEED = {"m/s": 1.0, "mps": 1.0, "mph": 0.44704} | dict.fromkeys(("km/h", "kmph", "kmh", "kph"), 1 / 3.6)
_ACCELERATION = dict.fromkeys(("m/s^2", "m/s2", "m/s\u00b2", "m/s/s", "mps2"), 1.0) | {"g": 9.80665}
_ANGLE = {"rad": 1.0} | dict.fromkeys(("deg", "degrees", "\u00b0"), _DEGREE)
_RATE = {"rad/s": 1.0, "radps": 1.0} | dict.fromkeys(("deg/s", "degps", "dps", "\u00b0/s"), _DEGREE)
_SHARE = {"1": 1.0, "%": 0.01, "pct": 0.01, "percent": 0.01}
_PRESSURE = {"bar": 1.0, "pa": 1e-5, "kpa": 0.01, "mpa": 10.0, "psi": 0.0689476}
_ALL_UNITS = {*_TIME, *_SPEED, *_ACCELERATION, *_ANGLE, *_RATE, *_SHARE, *_PRESSURE} - {"1"}

_CORNERS = {"fl": "front_left", "fr": "front_right", "rl": "rear_left", "rr": "rear_right"}
WHEELS = tuple(f"wheel_{corner}_mps" for corner in _CORNERS)


class Signal(NamedTuple):
    units: Mapping[str, float]  # factors to tierod's unit, which is the first
    synonyms: str  # a pattern for a column's name without its unit


# vx, vy and r are what motion capture and INS exports are called, so none is a synonym of an observer's input.
SIGNALS = {
    "time_s": Signal(_TIME, "t|time|time_?stamp|stamp|elapsed(_time)?"),
    "ax_mps2": Signal(_ACCELERATION, "(imu_)?(a|acc|accel|acceleration)_?x(_imu)?|long(itudinal)?_acc(el|eleration)?"),
    "ay_mps2": Signal(_ACCELERATION, "(imu_)?(a|acc|accel|acceleration)_?y(_imu)?|lat(eral)?_acc(el|eleration)?"),
    "yaw_rate_radps": Signal(_RATE, "(imu_)?(yaw_?rate|gyro_?z|gz|wz|omega(_z)?)(_imu)?|r_imu"),
    "speed_mps": Signal(_SPEED, "(wheel_?|vehicle_?)?speed|velocity|omega_wheels"),
    "steering_rad": Signal(_ANGLE, "steer(ing)?(_?angle)?|delta"),
    "sideslip_rad": Signal(_ANGLE, "side_?slip(_?angle)?|beta"),
    "forward_speed_mps": Signal(_SPEED, "forward_speed|v_?x"),
    "lateral_speed_mps": Signal(_SPEED, "lateral_(speed|velocity)|v_?y"),
    "steering_cmd_rad": Signal(_ANGLE, "(steer(ing)?|delta)_(cmd|command)"),
    "steering_offset_rad": Signal(_ANGLE, "steering_offset"),
    "servo": Signal({"1": 1.0, "us": 1.0}, "servo(_position)?(_cmd|_command)?|(steering_)?pwm"),
    "throttle": Signal(_SHARE, "(throttle|gas|accelerator)(_ped(al)?|_position)?(_cmd)?|accel_pedal"),
    "brake": Signal(_SHARE | _PRESSURE, "brake(_ped(al)?(_cmd)?|_pressure|_position)?"),
    **{
        f"wheel_{short}_mps": Signal(_SPEED, f"wheel_(speed_)?({short}|{long})|({short}|{long})_wheel(_speed)?")
        for short, long in _CORNERS.items()
    },
    "run": Signal({"1": 1.0}, "run(_id)?"),
}


def split_unit(column: str) -> tuple[str, str | None]:
    """`speed (km/h)`, `speed[km/h]` and `speed_kmh` all have the stem `speed`."""
    if bracketed := re.fullmatch(r"(.*?)_?[(\[]([^()\[\]]*)[)\]]", column):
        return bracketed[1], bracketed[2].strip("_") or None
    stem, _, suffix = column.rpartition("_")
    return (stem, suffix) if stem and suffix in _ALL_UNITS else (column, None)
