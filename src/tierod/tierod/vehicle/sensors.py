"""The sections of a vehicle file that describe its sensors."""

import math
from typing import Annotated, Literal

from pydantic import Field

from tierod.files.models import Section

Angle = Annotated[float, Field(ge=-2 * math.pi, le=2 * math.pi)]


class WheelEncoder(Section):
    wheel: Literal["rear_left", "rear_right", "rear"] = Field(description="Where it sits; `rear` is the differential.")
    ticks_per_turn: int = Field(gt=0, description="Per turn of the wheel.")
    max_plausible_speed_mps: float = Field(gt=0, le=150, description="Ticks that imply more than this are false.")
    time_constant_s: float = Field(0.2, gt=0, le=2, description="Of the speed's low-pass filter.")
    standstill_timeout_s: float = Field(0.4, gt=0, le=5, description="With no tick for so long, the speed is zero.")


class Imu(Section):
    position_m: list[float] | None = Field(
        None, min_length=3, max_length=3, description="From base_link. If absent, at the centre of gravity."
    )
    rotation_rad: list[Angle] = Field(
        [0.0, 0.0, 0.0], min_length=3, max_length=3, description="Roll, pitch and yaw of the sensor in the car."
    )
