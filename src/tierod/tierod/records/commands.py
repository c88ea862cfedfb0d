"""Commands, from navigation down to the actuators' nodes."""

from dataclasses import dataclass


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


@dataclass(slots=True)
class SteeringCommand:
    enabled: bool = False
    angle_rad: float = 0.0
    rate_radps: float = 0.0
    vehicle_speed_mps: float = 0.0


@dataclass(slots=True)
class BrakeCommand:
    enabled: bool = False
    pressure_bar: float = 0.0
