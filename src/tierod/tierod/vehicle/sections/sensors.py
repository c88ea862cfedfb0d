"""The sections of a vehicle file that describe its sensors."""

import math
from typing import Annotated, Literal

from pydantic import Field

from tierod.files.models import Section

Angle = Annotated[float, Field(ge=-2 * math.pi, le=2 * math.pi)]
Signs = Annotated[list[Literal[1, -1]], Field(min_length=3, max_length=3)]
WHEELS = ("front_left", "front_right", "rear_left", "rear_right")
MOST_MAGNETS = 12


class WheelEncoder(Section):
    """What measures the wheels' speed."""

    wheel: Literal["rear_left", "rear_right", "rear", "all"] = Field(
        description="Where it sits; `rear` is the differential, and `all` is one on each wheel."
    )
    ticks_per_turn: int | None = Field(
        None, gt=0, description="Per turn of the wheel. Up to 12 are magnets. If absent, the sensor gives a speed."
    )
    max_plausible_speed_mps: float = Field(gt=0, le=150, description="Ticks that imply more than this are false.")
    time_constant_s: float = Field(0.2, gt=0, le=2, description="Of the speed's low-pass filter.")
    standstill_timeout_s: float = Field(0.4, gt=0, le=5, description="With no tick for so long, the speed is zero.")
    speed_noise_mps: float = Field(0.05, gt=0, le=1, description="Of a sensor that gives a speed. Less counts as rest.")

    @property
    def sensors(self) -> int:
        return len(WHEELS) if self.wheel == "all" else 1

    @property
    def has_magnets(self) -> bool:
        return self.ticks_per_turn is not None and self.ticks_per_turn <= MOST_MAGNETS


class Imu(Section):
    """Where the IMU is, and its units and filters."""

    position_m: list[float] | None = Field(
        None, min_length=3, max_length=3, description="From base_link. If absent, at the centre of gravity."
    )
    rotation_rad: list[Angle] = Field(
        [0.0, 0.0, 0.0], min_length=3, max_length=3, description="Roll, pitch and yaw of the sensor in the car."
    )
    acceleration_unit: Literal["mps2", "g"] = Field("mps2", description="What the accelerometer reports in.")
    rate_unit: Literal["radps", "degps"] = Field("radps", description="What the gyroscope reports in.")
    acceleration_signs: Signs = Field([1, 1, 1], description="-1 for each of the sensor's axes that is mirrored.")
    rate_signs: Signs = Field([1, 1, 1], description="The same for the gyroscope.")
    filter: Literal["none", "moving_average", "kalman", "madgwick"] = Field("none", description="For `imu/data`.")
    time_constant_s: float = Field(0.04, gt=0, le=1, description="Of the moving average.")
    madgwick_gain_radps: float = Field(0.005, gt=0, le=1, description="Madgwick's β.")
    gravity_compensation: bool = Field(True, description="Takes the roll's share of gravity out of the sideways axis.")
