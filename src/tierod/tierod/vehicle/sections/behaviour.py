"""The sections of a vehicle file on how the car is driven and guarded."""

from pydantic import Field, field_validator, model_validator

from tierod.files.models import Section
from tierod.vehicle.sections.tunable import gain


class Following(Section):
    """How the follower drives along a path."""

    speed_mps: float = gain(5.0, "Speed along a path; negative backs along it.", ge=-30, le=100)
    grip_share: float = gain(0.45, "Bends are taken with this share of the friction.", gt=0, le=1)
    least_speed_mps: float = gain(1.0, "But no slower than this.", gt=0, le=20)
    min_lookahead_m: float = gain(2.0, "Pure pursuit aims at least this far ahead.", gt=0, le=50)
    lookahead_time_s: float = gain(0.6, "And otherwise as far as the car drives in this time.", gt=0, le=5)
    stanley_gain_per_s: float = gain(2.5, "How quickly Stanley closes in on the path.", gt=0, le=50)
    stanley_softening_mps: float = gain(1.0, "Calms it at a crawl.", gt=0, le=20)
    stanley_time_s: float = gain(
        0.45, "Calms it at speed: the car counts as at least this much driving long.", ge=0, le=5
    )
    trim_time_s: float = gain(0.6, "How slowly the yaw rate trims the steering.", gt=0, le=1000)
    delay_s: float = gain(0.08, "From a command to the car's answer.", ge=0, le=1)
    stopping_deceleration_mps2: float = gain(1.0, "Before bends, and the end of an open path.", gt=0, le=20)
    max_offset_m: float = gain(5.0, "Further from the path than this, the car stops.", gt=0)
    pose_timeout_s: float = Field(1.0, gt=0, le=10, description="With no fix on `pose` for so long, the car stops.")
    pose_tolerance_m: float = gain(0.35, "A fix further than this from odometry is not followed.", gt=0, le=100)
    pose_filter_s: float = gain(0.7, "How slowly fixes correct the odometry.", ge=0, le=10)


class CurvatureControl(Section):
    """How the yaw rate trims a command that is a curvature."""

    correction_per_s: float = gain(0.7, "How quickly the yaw rate corrects a commanded curvature.", ge=0, le=5)
    largest_correction_rad: float = gain(0.03, "Besides a quarter of the angle.", ge=0, le=0.2)
    least_speed_mps: float = gain(0.8, "Below this, the yaw rate says too little.", gt=0, le=20)


class Safety(Section):
    """Timeouts and interlocks."""

    command_timeout_s: float = Field(0.2, ge=0.05, le=2, description="With no command for so long, the car brakes.")
    longest_profile_s: float = Field(30, gt=0, le=600, description="A longer motion_profile is refused.")
    max_stamp_offset_s: float = Field(0.5, gt=0, le=60, description="Commands stamped further from now are refused.")
    input_timeout_s: float = Field(0.3, ge=0.1, le=2, description="A node gives up on an input after so long.")
    neutral_interlock_s: float = Field(0, ge=0, le=60, description="Time in neutral before engaging; 0 if no lever.")
    on_stand: bool = Field(False, description="True only while the wheels are off the ground: motion is not checked.")
    node_timeout_s: float = Field(0.5, ge=0.25, le=5, description="A node that is silent for so long is lost.")
    estop_timeout_s: float = Field(
        0, ge=0, le=10, description="With no message on `estop` for so long, the car stops; 0 asks for none."
    )

    @field_validator("estop_timeout_s")
    @classmethod
    def _check_heartbeat(cls, timeout_s: float) -> float:
        if 0 < timeout_s < 0.25:
            raise ValueError("must be at least 0.25, or 0 for no heartbeat.")
        return timeout_s


class Convoy(Section):
    """Where a following car keeps to its leader."""

    lateral_offset_m: float = gain(0.0, "To the left of the leader's trail; negative is right.", ge=-10, le=10)
    longitudinal_offset_m: float = gain(10.0, "Along the trail, from rear axle to rear axle.", gt=0, le=100)
    closing_per_s: float = gain(0.5, "How quickly an error along the trail is made up.", gt=0, le=5)
    least_gap_m: float = gain(0.5, "What must be left between the cars if the leader brakes fully.", ge=0, le=50)
    reaction_s: float = gain(0.9, "From the leader's braking until this car's has built up.", ge=0, le=5)
    timeout_s: float = Field(1.0, ge=0.2, le=3, description="With no sight of the leader for so long, the car stops.")
    position_noise_m: float = gain(0.06, "Standard deviation of `leader/pose`, as believed.", gt=0, le=2)
    heading_noise_rad: float = gain(0.02, "The same, of its heading.", gt=0, le=1)


class Battery(Section):
    """The voltages at which the car warns and stops."""

    low_v: float = Field(0, ge=0, le=1000, description="Below this, the car warns. 0 is never.")
    empty_v: float = Field(0, ge=0, le=1000, description="Below this, the car stops. 0 is never.")
    sag_s: float = Field(3, ge=0, le=60, description="A shorter dip, as under full throttle, does not count.")

    @model_validator(mode="after")
    def _check_order(self) -> "Battery":
        if 0 < self.low_v < self.empty_v:
            raise ValueError("low_v must be above empty_v, so that the warning comes before the stop.")
        return self
