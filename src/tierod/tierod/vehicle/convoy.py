"""The sections of a vehicle file for driving behind another car."""

from pydantic import Field

from tierod.files.models import Section
from tierod.vehicle.tunable import gain


class Convoy(Section):
    lateral_offset_m: float = gain(0.0, "To the left of the leader's trail; negative is right.", ge=-10, le=10)
    longitudinal_offset_m: float = gain(10.0, "Along the trail, from rear axle to rear axle.", gt=0, le=100)
    closing_per_s: float = gain(0.5, "How quickly an error along the trail is made up.", gt=0, le=5)
    least_gap_m: float = gain(0.5, "What must be left between the cars if the leader brakes fully.", ge=0, le=50)
    reaction_s: float = gain(0.9, "From the leader's braking until this car's has built up.", ge=0, le=5)
    timeout_s: float = Field(1.0, ge=0.2, le=3, description="With no sight of the leader for so long, the car stops.")
    position_noise_m: float = gain(0.06, "Standard deviation of `leader/pose`, as believed.", gt=0, le=2)
    heading_noise_rad: float = gain(0.02, "The same, of its heading.", gt=0, le=1)


class LeaderSensorTruth(Section):
    position_noise_m: float = Field(0.05, ge=0, description="Standard deviation of `leader/pose`, on each axis.")
    heading_noise_rad: float = Field(0.0175, ge=0, le=1, description="Standard deviation of its heading.")
    rate_hz: float = Field(15.0, ge=2, le=100, description="Sightings per second.")
    delay_s: float = Field(0.05, ge=0, le=0.4, description="Age of a sighting when it arrives.")
    dropouts_per_s: float = Field(0.2, ge=0, le=10, description="How often the sightings pause, on average.")
    longest_dropout_s: float = Field(0.5, ge=0, le=10, description="Each pause takes a random time up to this.")
    outlier_share: float = Field(0.01, ge=0, le=1, description="Of the sightings, which are far off.")
    outlier_factor: float = Field(30.0, ge=1, description="Their noise over the usual one.")
    range_m: float = Field(30.0, gt=0, description="Further away, the leader is not seen.")
