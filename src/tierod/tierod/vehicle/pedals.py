"""The `drive` and `brake` sections of a car with a throttle and a brake that can be pressed by degrees."""

from typing import Literal

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table


class ResponseCurves(Section):
    speeds_mps: list[float] = Field(description="Rising.")
    full_throttle_mps2: list[float] = Field(description="Acceleration at each speed, on a level road.")
    coasting_mps2: list[float] = Field(description="With no pedal. It is positive where the car creeps.")
    full_brake_mps2: list[float] = Field(description="Negative.")
    throttle_exponent: float = Field(2.2, ge=0.2, le=5, description="The pedal is the share of effort to this power.")
    brake_exponent: float = Field(0.5, ge=0.2, le=5, description="The same for the brake.")

    @model_validator(mode="after")
    def _check_tables(self) -> "ResponseCurves":
        curves = {name: getattr(self, name) for name in ("full_throttle_mps2", "coasting_mps2", "full_brake_mps2")}
        for name, curve in curves.items():
            require_table("speeds_mps", self.speeds_mps, name, curve)
        if not all(top > coast > brake for top, coast, brake in zip(*curves.values(), strict=True)):
            raise ValueError("at each speed, coasting_mps2 must be below full_throttle_mps2 and above full_brake_mps2.")
        return self


class PedalDrive(Section):
    type: Literal["pedal"] = Field(description="A throttle pedal, or a motor's current.")
    driven_wheels: Literal["rear_left", "rear_right", "rear", "front", "all"] = Field(description="Which it turns.")
    has_reverse: bool = Field(False, description="Whether there is a reverse gear.")
    delay_s: float = Field(ge=0, le=1, description="Before either pedal starts to act.")
    lag_s: float = Field(gt=0, le=2, description="The time constant with which it then does.")
    curves: ResponseCurves | None = None
    accel_map: str | None = Field(None, description="Or Autoware's accel_map.csv, relative to this file,")
    brake_map: str | None = Field(None, description="with its brake_map.csv.")
    full_throttle_mps2: float | None = Field(None, gt=0, le=30, description="Or, with no map, roughly this")
    full_brake_mps2: float | None = Field(None, gt=0, le=30, description="and this, as magnitudes.")

    @property
    def has_map(self) -> bool:
        return self.full_throttle_mps2 is None

    @model_validator(mode="after")
    def _check_response(self) -> "PedalDrive":
        ways = [(self.curves,), (self.accel_map, self.brake_map), (self.full_throttle_mps2, self.full_brake_mps2)]
        given = [way for way in ways if any(each is not None for each in way)]
        if len(given) != 1 or None in given[0]:
            raise ValueError("give one of: curves; accel_map and brake_map; full_throttle_mps2 and full_brake_mps2.")
        return self


class PedalBrake(Section):
    type: Literal["pedal"] = Field(description="A brake pedal, or a motor's braking current. See `drive`.")
    failsafe_position: float = Field(gt=0, le=1, description="Share of its travel for a firm stop with no software.")
