"""What moves a car's body and what comes of it. The built-in model and Gazebo both have this shape."""

import math
from dataclasses import dataclass
from typing import Protocol

from tierod.vehicle.models.mounting import Vector
from tierod.vehicle.simulation import VehicleFile

STANDSTILL_MPS = 0.01


@dataclass(slots=True)
class Efforts:
    """What the actuators do to the body."""

    left_rad: float = 0.0
    right_rad: float = 0.0
    drive_nm: float = 0.0
    """Over all the driven wheels; negative in reverse."""
    brake_nm: float = 0.0
    """Over all four wheels; it can only resist."""


@dataclass(slots=True)
class BodyState:
    """The truth, at the rear axle's centre. Speeds and accelerations are in the car's axes."""

    x_m: float = 0.0
    y_m: float = 0.0
    yaw_rad: float = 0.0
    speed_mps: float = 0.0
    lateral_speed_mps: float = 0.0
    yaw_rate_radps: float = 0.0
    acceleration_mps2: float = 0.0
    lateral_acceleration_mps2: float = 0.0
    yaw_acceleration_radps2: float = 0.0
    steering_rad: float = 0.0
    rear_left_rad: float = 0.0
    rear_right_rad: float = 0.0
    drag_n: tuple[float, float] = (0.0, 0.0)
    rolling_n: float = 0.0
    climbing_mps2: float = 0.0
    """What gravity takes from the acceleration on a hill."""
    spin_mps: float = 0.0
    """How much faster the driven wheels turn than they roll."""
    at_imu: tuple[Vector, Vector] | None = None
    """Specific force and angular velocity where the IMU is, from a body that can roll and pitch."""
    pitch_rate_radps: float = 0.0
    """Nose down, as the grade changes."""

    @property
    def at_rest(self) -> bool:
        return math.hypot(self.speed_mps, self.lateral_speed_mps) < STANDSTILL_MPS

    def change_velocity(self, speed: float, lateral_speed: float, yaw_rate: float, dt_s: float) -> None:
        """Sets the speeds, and the accelerations that reach them in `dt_s`."""
        self.acceleration_mps2 = (speed - self.speed_mps) / dt_s - lateral_speed * yaw_rate
        self.lateral_acceleration_mps2 = (lateral_speed - self.lateral_speed_mps) / dt_s + speed * yaw_rate
        self.yaw_acceleration_radps2 = (yaw_rate - self.yaw_rate_radps) / dt_s
        self.speed_mps, self.lateral_speed_mps, self.yaw_rate_radps = speed, lateral_speed, yaw_rate

    def sideslip_rad(self, ahead_m: float) -> float:
        """At a point so far ahead of the rear axle; in reverse, measured from the tail."""
        return (
            0.0
            if self.at_rest
            else math.atan2(self.lateral_speed_mps + ahead_m * self.yaw_rate_radps, abs(self.speed_mps))
        )


class Body(Protocol):
    """What moves a simulated car."""

    state: BodyState

    def step(self, efforts: Efforts, dt_s: float) -> None: ...

    def close(self) -> None: ...


def true_mass_kg(vehicle: VehicleFile) -> float:
    return vehicle.chassis.mass_kg * vehicle.simulation.mass_factor


def true_rolling_mass_kg(vehicle: VehicleFile) -> float:
    """With the wheels' spin, as in Jensen's (2.4)."""
    return true_mass_kg(vehicle) + 4 * vehicle.wheels.inertia_kgm2 / vehicle.wheels.radius_m**2


def drive_shares(vehicle: VehicleFile) -> tuple[float, float, float, float]:
    """Of the drive torque, for the front left, front right, rear left and rear right wheel."""
    return {
        "rear_left": (0.0, 0.0, 1.0, 0.0),
        "rear_right": (0.0, 0.0, 0.0, 1.0),
        "rear": (0.0, 0.0, 0.5, 0.5),
        "front": (0.5, 0.5, 0.0, 0.0),
        "all": (0.25, 0.25, 0.25, 0.25),
    }[vehicle.drive.driven_wheels]
