"""The `simulation` section: the simulated car's true values. Nothing outside `sim` acts on them."""

from typing import Literal

from pydantic import Field

from tierod.files.models import Section
from tierod.vehicle.description import Vehicle
from tierod.vehicle.sections.sensors import Angle, Signs


class SteeringTruth(Section):
    """The simulated stepper and rack."""

    potentiometer_offset_m: float = Field(0.005, ge=-0.02, le=0.02, description="Off-centre; a second, the other way.")
    potentiometer_noise_counts: float = Field(1.0, ge=0, description="Standard deviation.")
    centre_error_m: float = Field(0.0001, ge=-0.005, le=0.005, description="Of the calibration the car starts with.")
    wheel_offset_rad: float = Field(0.0, ge=-0.2, le=0.2, description="Misalignment of both front wheels.")
    start_travel_m: float = Field(0.0, ge=-0.5, le=0.5, description="Where the rack is at the start.")
    backlash_m: float = Field(0.0003, ge=0, le=0.01, description="Free play between pinion and rack.")
    skip_rate_radps: float = Field(0.35, gt=0, description="Steering rate above which the stepper skips, at rest.")
    skip_rate_gain_rad_per_m: float = Field(0.25, ge=0, description="How that rate rises with the car's speed.")


class ServoTruth(Section):
    """The simulated servo."""

    gain: float = Field(0.97, gt=0, le=2, description="The true angle over that of `servo_map`.")
    offset_rad: float = Field(0.005, ge=-0.2, le=0.2, description="Added to it.")
    bend_rad: float = Field(0.008, ge=-0.2, le=0.2, description="Added at either lock, and less in between.")
    lag_s: float = Field(0.025, gt=0, description="Of the servo's own loop.")


class TorqueSteeringTruth(Section):
    """The simulated steering column."""

    friction: float = Field(0.12, ge=0, lt=0.9, description="Share of the full torque, with the car rolling.")
    aligning_per_g: float = Field(0.5, ge=0, description="The same, for each g of cornering.")
    stall_share: float = Field(0.75, gt=0, description="At rest, the motor stalls at this share of the lock.")
    lag_s: float = Field(0.04, gt=0, description="Of the steering's rate behind the torque.")
    sensor_delay_s: float = Field(0.01, ge=0, le=0.2, description="Of the angle sensors.")
    sensor_gain: float = Field(1.01, gt=0, description="Their true counts per radian over the believed ones.")
    sensor_offset_rad: float = Field(0.002, ge=-0.2, le=0.2, description="What they read with the wheels straight.")
    noise_counts: float = Field(2.0, ge=0, description="Standard deviation.")


class PedalTruth(Section):
    """The simulated pedals."""

    exponent_with_map: float = Field(
        1.12, gt=0, le=4, description="The true response is the map's at the pedal to this power."
    )
    exponent_without_map: float = Field(
        1.3, gt=0, le=4, description="The same, where the controller believes in a line."
    )
    lag_factor: float = Field(1.1, gt=0, le=5, description="The true lag over the believed one.")


class BrakeTruth(Section):
    """The simulated hydraulic brake."""

    dead_travel: float = Field(0.3, ge=0, lt=0.9, description="Share of the stroke before the pressure rises.")
    full_pressure_bar: float = Field(26.0, gt=0, description="At the full stroke, when last calibrated.")
    exponent: float = Field(1.6, ge=1, le=4, description="How curved the rise is.")
    drift_factor: float = Field(0.8, gt=0, le=2, description="Pressure now, over pressure when last calibrated.")
    lag_s: float = Field(0.03, gt=0, description="Of the pressure behind the actuator.")
    noise_bar: float = Field(0.1, ge=0, description="Standard deviation of each sensor.")


class BackupStopTruth(Section):
    """The simulated second brake."""

    cuts_drive: bool = Field(False, description="Whether it takes the drive away from a stuck throttle.")
    deceleration_mps2: float = Field(0.0, ge=0, le=20, description="Of the second brake, if there is one.")
    delay_s: float = Field(0.1, ge=0, le=5, description="Before both act.")


class EncoderTruth(Section):
    """The simulated wheel sensors."""

    bursts_per_s: float = Field(0.2, ge=0, le=20, description="How often false ticks come, on average.")
    max_burst_ticks: int = Field(30, ge=2, le=1000, description="The longest burst.")
    magnet_error_share: float = Field(0.05, ge=0, le=0.15, description="Of a gap: how far a magnet may be misplaced.")
    missed_share: float = Field(0.02, ge=0, le=0.5, description="Of the magnets that pass.")
    doubled_share: float = Field(0.02, ge=0, le=0.5, description="Of the magnets that are counted.")
    speed_noise_mps: float = Field(0.05, ge=0, description="Standard deviation, for a sensor that gives a speed.")
    dead: list[Literal["front_left", "front_right", "rear_left", "rear_right"]] = Field(
        [], description="Wheels whose sensors give nothing."
    )


class ImuTruth(Section):
    """The simulated IMU."""

    acceleration_noise_mps2: float = Field(0.3, ge=0, description="Standard deviation of a sample.")
    acceleration_bias_mps2: float = Field(0.05, description="On each axis.")
    rate_noise_radps: float = Field(0.005, ge=0, description="Standard deviation of a sample.")
    rate_bias_radps: float = Field(0.002, description="On each axis.")
    rotation_rad: list[Angle] | None = Field(None, min_length=3, max_length=3, description="If not as `imu` says.")
    acceleration_unit: Literal["mps2", "g"] | None = Field(None, description="If not as `imu` says.")
    rate_unit: Literal["radps", "degps"] | None = Field(None, description="If not as `imu` says.")
    acceleration_signs: Signs | None = Field(None, description="If not as `imu` says.")
    rate_signs: Signs | None = Field(None, description="If not as `imu` says.")


class LocalisationTruth(Section):
    """The simulated fixes on pose."""

    position_noise_m: float = Field(0.02, ge=0, description="Standard deviation of a fix on `pose`.")
    heading_noise_rad: float = Field(0.005, ge=0, le=1, description="Standard deviation of its heading.")
    rate_hz: float = Field(10.0, ge=2, le=100, description="Fixes per second.")
    delay_s: float = Field(0.05, ge=0, le=0.4, description="Age of a fix when it arrives.")


class LeaderSensorTruth(Section):
    """The simulated detections of a leader."""

    position_noise_m: float = Field(0.05, ge=0, description="Standard deviation of `leader/pose`, on each axis.")
    heading_noise_rad: float = Field(0.0175, ge=0, le=1, description="Standard deviation of its heading.")
    rate_hz: float = Field(15.0, ge=2, le=100, description="Sightings per second.")
    delay_s: float = Field(0.05, ge=0, le=0.4, description="Age of a detection when it arrives.")
    dropouts_per_s: float = Field(0.2, ge=0, le=10, description="How often the detections pause, on average.")
    longest_dropout_s: float = Field(0.5, ge=0, le=10, description="Each pause takes a random time up to this.")
    outlier_share: float = Field(0.01, ge=0, le=1, description="Of the detections, which are far off.")
    outlier_factor: float = Field(30.0, ge=1, description="Their noise over the usual one.")
    range_m: float = Field(30.0, gt=0, description="Further away, the leader is not seen.")


class TrackScale(Section):
    """The size of the tracks that are made for this car."""

    min_radius_m: float = Field(8.0, gt=0, description="The tightest bend of a generated track.")
    road_width_m: float = Field(6.5, gt=0, description="The width of a generated track.")


class Simulation(Section):
    """How the simulated car differs from what the stack believes."""

    mass_factor: float = Field(1.10, gt=0, le=3, description="True mass and inertia over the believed ones.")
    tyre_stiffness_factor: float = Field(0.85, gt=0, le=3, description="True stiffness over the believed one.")
    friction_factor: float = Field(1.0, gt=0, le=3, description="True friction over the believed one.")
    command_delay_s: float = Field(0.02, ge=0, le=0.2, description="How late commands reach the actuators.")
    hardware_timeout_s: float = Field(0.4, gt=0, le=2, description="With no commands for so long, the car brakes.")
    steering: SteeringTruth = Field(default_factory=SteeringTruth)
    servo: ServoTruth = Field(default_factory=ServoTruth)
    torque_steering: TorqueSteeringTruth = Field(default_factory=TorqueSteeringTruth)
    pedals: PedalTruth = Field(default_factory=PedalTruth)
    brake: BrakeTruth = Field(default_factory=BrakeTruth)
    backup_stop: BackupStopTruth = Field(default_factory=BackupStopTruth)
    wheel_encoder: EncoderTruth = Field(default_factory=EncoderTruth)
    imu: ImuTruth = Field(default_factory=ImuTruth)
    localisation: LocalisationTruth = Field(default_factory=LocalisationTruth)
    leader_sensor: LeaderSensorTruth = Field(default_factory=LeaderSensorTruth)
    track: TrackScale = Field(default_factory=TrackScale)


class VehicleFile(Vehicle):
    """A whole vehicle file: the car, and how the simulated one differs from it."""

    simulation: Simulation = Field(default_factory=Simulation)
