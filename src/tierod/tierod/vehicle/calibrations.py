"""What calibration measures on one particular car."""

from typing import Annotated

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table

LARGEST_BIAS_MPS2, LARGEST_BIAS_RADPS = 0.8, 0.05
_ForceBias = Annotated[float, Field(ge=-LARGEST_BIAS_MPS2, le=LARGEST_BIAS_MPS2)]
_RateBias = Annotated[float, Field(ge=-LARGEST_BIAS_RADPS, le=LARGEST_BIAS_RADPS)]


class SteeringCalibration(Section):
    """The rack's centre and travel, and the stepper's safe speed."""

    centres_counts: list[float] = Field(
        min_length=1, max_length=2, description="Each potentiometer with the wheels straight."
    )
    travel_m: float = Field(gt=0, le=0.5, description="From there to either stop.")
    base_speed_steps_per_s: float = Field(gt=0, description="The stepper's safe speed with the car at rest.")


class BrakeCalibration(Section):
    """The actuator's position for each pressure."""

    pressures_bar: list[float] = Field(min_length=2, description="Rising from zero.")
    positions: list[float] = Field(description="The share of the actuator's stroke that gives each.")

    @model_validator(mode="after")
    def _check_table(self) -> "BrakeCalibration":
        require_table("pressures_bar", self.pressures_bar, "positions", self.positions)
        require_table("positions", self.positions, "pressures_bar", self.pressures_bar)
        if self.pressures_bar[0] != 0 or self.positions[0] < 0 or self.positions[-1] > 1:
            raise ValueError("pressures_bar must start at 0, and positions must lie between 0 and 1.")
        return self


class ImuCalibration(Section):
    """The IMU's biases."""

    acceleration_bias_mps2: tuple[_ForceBias, _ForceBias, _ForceBias] = Field(description="In the car's axes.")
    rate_bias_radps: tuple[_RateBias, _RateBias, _RateBias] = Field(description="In the car's axes.")
