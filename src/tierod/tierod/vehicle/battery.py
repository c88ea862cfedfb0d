"""The battery that the hardware measures."""

from pydantic import Field, model_validator

from tierod.files.models import Section


class Battery(Section):
    low_v: float = Field(0, ge=0, le=1000, description="Below this, the car warns. 0 is never.")
    empty_v: float = Field(0, ge=0, le=1000, description="Below this, the car stops. 0 is never.")
    sag_s: float = Field(3, ge=0, le=60, description="A shorter dip, as under full throttle, does not count.")

    @model_validator(mode="after")
    def _check_order(self) -> "Battery":
        if 0 < self.low_v < self.empty_v:
            raise ValueError("low_v must be above empty_v, so that the warning comes before the stop.")
        return self
