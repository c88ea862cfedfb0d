"""Commands, from navigation down to the actuators' nodes."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(slots=True)
class DriveCommand:
    """What navigation asks for. A zero limit means as fast as the vehicle allows, and a zero stamp means now."""

    speed_mps: float = 0.0
    steering_rad: float = 0.0
    acceleration_mps2: float = 0.0
    jerk_mps3: float = 0.0
    steering_rate_radps: float = 0.0
    curvature_per_m: float | None = None
    """If given, it takes the place of `steering_rad`."""
    stamp_s: float = 0.0
    curvature_rate_per_ms: float = 0.0

    @classmethod
    def from_twist(cls, speed_mps: float, yaw_rate_radps: float, stamp_s: float = 0.0) -> "DriveCommand":
        """A car cannot turn on the spot, so a yaw rate at a standstill only turns the wheels that way."""
        curvature_per_m = yaw_rate_radps / (speed_mps if abs(speed_mps) > 1e-3 else 1e-3)
        return cls(speed_mps, curvature_per_m=curvature_per_m, stamp_s=stamp_s)


class ProfileStep(NamedTuple):
    """What to drive for a time."""

    duration_s: float
    curvature_per_m: float = 0.0
    curvature_rate_per_ms: float = 0.0
    speed_mps: float = 0.0
    acceleration_mps2: float = 0.0

    def command(self) -> DriveCommand:
        return DriveCommand(
            speed_mps=self.speed_mps,
            acceleration_mps2=self.acceleration_mps2,
            curvature_per_m=self.curvature_per_m,
            curvature_rate_per_ms=self.curvature_rate_per_ms,
        )


class Profile(NamedTuple):
    """Timed steps, with the stamp at which they began."""

    stamp_s: float
    steps: list[ProfileStep]


@dataclass(slots=True)
class DriveCurvature:
    """What the follower meant by the command on `drive` that has this angle."""

    steering_rad: float = 0.0
    curvature_per_m: float = 0.0
    rate_per_ms: float = 0.0


@dataclass(slots=True)
class OtherCommand:
    """A command has come on a topic that `drive` would overrule."""

    moving: bool = False
    lasts_s: float = 0.0


@dataclass(slots=True)
class MotionCommand:
    """What the gate lets through: finite, and within the vehicle's limits."""

    source: str = ""
    speed_mps: float = 0.0
    acceleration_mps2: float = 0.0
    deceleration_mps2: float = 0.0
    jerk_mps3: float = 0.0
    steering_rad: float = 0.0
    steering_rate_radps: float = 0.0
    curvature_per_m: float = 0.0
    by_curvature: bool = False
    steering_enabled: bool = False
    speed_enabled: bool = False
    stop: bool = False
    curvature_rate_per_ms: float = 0.0
    throttle_share: float = 1.0


@dataclass(slots=True)
class SteeringCommand:
    """The wheels' angle, and how fast to get there."""

    enabled: bool = False
    angle_rad: float = 0.0
    rate_radps: float = 0.0
    vehicle_speed_mps: float = 0.0


@dataclass(slots=True)
class BrakeCommand:
    """How hard to brake: a pressure, or a pedal position."""

    enabled: bool = False
    pressure_bar: float = 0.0
    pedal: float = 0.0
