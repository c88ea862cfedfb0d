"""What the stack says the car is doing."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(slots=True)
class WheelSpeed:
    """The filtered speed, which is negative in reverse."""

    stamp_s: float = 0.0
    speed_mps: float = 0.0
    distance_m: float = 0.0
    gear: int = 1
    rejected_ticks: int = 0
    driven_speed_mps: float = 0.0


@dataclass(slots=True)
class SteeringReport:
    """The wheels' angles, and their command."""

    stamp_s: float = 0.0
    state: str = "waiting"
    angle_rad: float = 0.0
    command_rad: float = 0.0
    left_rad: float = 0.0
    right_rad: float = 0.0
    rate_radps: float = 0.0
    available_rate_radps: float = 0.0
    stalled: bool = False


@dataclass(slots=True)
class BrakeReport:
    """The brake's pressure, and its command."""

    stamp_s: float = 0.0
    pressure_bar: float = 0.0
    command_bar: float = 0.0
    front_bar: float = 0.0
    rear_bar: float = 0.0
    position: float = 0.0
    measured: bool = False


@dataclass(slots=True)
class Slip:
    """Side-slip, friction and wheelspin, as observed."""

    stamp_s: float = 0.0
    sideslip_rad: float = 0.0
    sideslip_deviation_rad: float = 0.0
    speed_mps: float = 0.0
    lateral_speed_mps: float = 0.0
    lateral_speed_deviation_mps: float = 0.0
    slip_ratio: float = 0.0
    friction: float = math.nan
    wheelspin: bool = False
    lock: bool = False
    drift: bool = False


@dataclass(slots=True)
class MotionVerdict:
    """What can still be relied on. It is sent only while something cannot."""

    stamp_s: float = 0.0
    speed_mps: float = 0.0
    wheel_trusted: bool = True
    gyro_trusted: bool = True
    gripping: bool = True
    backup_stop: bool = False


@dataclass(slots=True)
class Pose:
    """Of the rear axle's centre."""

    stamp_s: float = 0.0
    x_m: float = 0.0
    y_m: float = 0.0
    yaw_rad: float = 0.0

    def point(self, ahead_m: float, left_m: float) -> tuple[float, float]:
        cos, sin = math.cos(self.yaw_rad), math.sin(self.yaw_rad)
        return self.x_m + cos * ahead_m - sin * left_m, self.y_m + sin * ahead_m + cos * left_m

    def sees(self, other: "Pose") -> tuple[float, float]:
        """How far ahead the other is, and how far to the left."""
        cos, sin = math.cos(self.yaw_rad), math.sin(self.yaw_rad)
        dx, dy = other.x_m - self.x_m, other.y_m - self.y_m
        return cos * dx + sin * dy, cos * dy - sin * dx


class Framed(NamedTuple):
    """A pose or a path's points from outside the stack, with the name of their frame."""

    frame: str
    value: Any


@dataclass(slots=True)
class Odometry:
    """The reckoned pose, and the speeds in the car's axes."""

    pose: Pose
    speed_mps: float = 0.0
    lateral_speed_mps: float = 0.0
    yaw_rate_radps: float = 0.0
