"""The `steering` section of a vehicle file."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table
from tierod.vehicle.models.rack import RackGeometry
from tierod.vehicle.sections.tunable import gain


class SensorScale(NamedTuple):
    """What it takes to read one or two sensors of the steering's position, in metres of rack or in radians."""

    sensors: int
    counts: int
    per_count: float
    max_disagreement: float
    unit: str


class Rack(Section):
    """The linkage from the rack to the wheels."""

    tie_rod_m: float = Field(gt=0, le=2, description="Length of a tie rod.")
    steering_arm_m: float = Field(gt=0, le=1, description="From the kingpin to the tie rod's outer joint.")
    offset_m: float = Field(gt=0, le=1, description="From the line between the kingpins to the rack.")
    kingpin_distance_m: float = Field(gt=0, le=5, description="Between the wheels' steering axes.")
    length_m: float = Field(gt=0, le=5, description="Between the tie rods' inner joints.")
    travel_m: float = Field(gt=0, le=0.5, description="From the centre to either stop.")
    backlash_m: float = Field(0.0, ge=0, le=0.01, description="Free play between pinion and rack.")

    def geometry(self) -> RackGeometry:
        gap_m = (self.kingpin_distance_m - self.length_m) / 2
        return RackGeometry(self.tie_rod_m, self.steering_arm_m, self.offset_m, gap_m)

    @model_validator(mode="after")
    def _check_linkage(self) -> "Rack":
        try:
            self.geometry().wheel_angles(self.travel_m)
        except ValueError:
            raise ValueError(
                "the tie rods cannot reach the steering arms over the whole travel. Measure again."
            ) from None
        return self


class Stepper(Section):
    """The steering motor and its encoder."""

    microsteps_per_turn: int = Field(gt=0, description="Per turn of the motor. Every `steps` value is in microsteps.")
    gear_ratio: float = Field(gt=0, description="Motor turns per turn of the pinion.")
    pinion_radius_m: float = Field(gt=0, le=0.5, description="Effective radius of the pinion.")
    encoder_ticks_per_turn: int = Field(gt=0, description="Of the encoder on the motor's shaft.")
    max_speed_steps_per_s: float = Field(gt=0, description="The motor's speed with no load.")
    acceleration_steps_per_s2: float = Field(gt=0, description="The ramp that the motor's driver is set to.")
    reversed: bool = Field(False, description="True if positive steps move the rack to the left.")

    @property
    def travel_per_step_m(self) -> float:
        """Signed: rack travel is positive to the right."""
        size = 2 * math.pi * self.pinion_radius_m / (self.microsteps_per_turn * self.gear_ratio)
        return -size if self.reversed else size

    @property
    def steps_per_tick(self) -> float:
        return self.microsteps_per_turn / self.encoder_ticks_per_turn


class Potentiometer(Section):
    """What measures the rack's position."""

    counts: int = Field(ge=64, description="Steps of the converter: 1024 for 10 bits.")
    length_m: float = Field(gt=0, le=1, description="Rack travel that spans all the counts.")
    delay_s: float = Field(ge=0, le=0.2, description="How much later than the stepper's position it is read.")
    reversed: bool = Field(False, description="True if the counts rise as the rack moves to the left.")
    noise_counts: float = Field(1.0, ge=0.5, description="Standard deviation with the rack at rest.")
    sensors: int = Field(1, ge=1, le=2, description="With two alike, the car drives on if one fails.")
    max_disagreement_m: float = Field(0.002, gt=0, description="Two that differ by more than this stop the car.")

    def scale(self) -> SensorScale:
        return SensorScale(self.sensors, self.counts, self.travel_per_count_m, self.max_disagreement_m, "mm of rack")

    @property
    def noise_m(self) -> float:
        return self.noise_counts * self.length_m / self.counts

    @property
    def travel_per_count_m(self) -> float:
        return (-self.length_m if self.reversed else self.length_m) / self.counts


class StepperControl(Section):
    """The gains of the rack's position loop."""

    resting_dead_band_steps: float = gain(100, "A resting motor ignores smaller errors.", ge=0)
    moving_dead_band_steps: float = gain(400, "A moving motor keeps its target through smaller errors.", ge=0)
    speed_gain_steps_per_m: float = gain(0, "Extra steps per second for each m/s of the car.", ge=0)
    speed_gain_from_mps: float = gain(0.5, "Below this speed of the car, the motor keeps its base speed.", ge=0)
    potentiometer_filter_s: float = gain(0.08, "How slowly the potentiometer corrects the step count.", gt=0, le=2)
    lead_s: float = gain(0.06, "How far ahead a steadily moving command is aimed at.", ge=0, le=0.3)


class SteeringWatch(Section):
    """The thresholds of the steering's fault detector."""

    least_shift_m: float = gain(0.0007, "The smallest mismatch of motor and rack to look for.", gt=0, le=0.02)
    timing_tolerance_s: float = gain(0.015, "How far the sensors' timing may be out.", ge=0, le=0.2)
    time_constant_s: float = gain(0.5, "A mismatch that grows much more slowly than this is drift.", gt=0, le=60)
    threshold: float = Field(35, gt=0, description="Of the CUSUM tests. Higher is slower, with fewer false alarms.")


class ServoMap(Section):
    """The wheels' angle for each servo command."""

    commands: list[float] = Field(min_length=2, description="Servo or PWM values, rising, in the log's own unit.")
    angles_rad: list[float] = Field(min_length=2, description="The wheels' true angle at each.")
    delay_s: float = Field(0.0, ge=0, le=1, description="From a command to that angle.")

    @model_validator(mode="after")
    def _check_table(self) -> "ServoMap":
        require_table("commands", self.commands, "angles_rad", self.angles_rad)
        return self

    def by_angle(self) -> tuple[list[float], list[float]]:
        """The angles, rising, and the command for each."""
        order = 1 if self.angles_rad[-1] > self.angles_rad[0] else -1
        return self.angles_rad[::order], self.commands[::order]

    @property
    def invertible(self) -> bool:
        return all(before < after for before, after in pairwise(self.by_angle()[0]))


class Alignment(Section):
    """How far the steering is off centre."""

    offset_rad: float = Field(0.0, ge=-0.2, le=0.2, description="The wheels' true angle with the steering centred.")


class AnySteering(Alignment):
    """What every kind of steering has."""

    max_angle_rad: float = Field(gt=0, lt=math.pi / 2, description="Largest angle of the virtual middle wheel.")
    max_rate_radps: float = Field(gt=0, le=15, description="Largest rate of that angle.")


class StepperSteering(AnySteering):
    """A stepper motor on a rack."""

    type: Literal["stepper"] = Field(description="A stepper motor on a rack and pinion.")
    rack: Rack
    stepper: Stepper
    potentiometer: Potentiometer
    control: StepperControl = Field(default_factory=StepperControl)
    monitor: SteeringWatch = Field(default_factory=SteeringWatch)

    @model_validator(mode="after")
    def _check_reach(self) -> "StepperSteering":
        reach_rad = self.rack.geometry().angle(-self.rack.travel_m)
        if self.max_angle_rad > reach_rad:
            raise ValueError(f"max_angle_rad is {self.max_angle_rad:g}, but the rack's stops allow {reach_rad:.3f}.")
        if self.potentiometer.length_m <= 2 * self.rack.travel_m:
            raise ValueError("potentiometer.length_m must be more than twice rack.travel_m, to see both stops.")
        return self


class ServoSteering(AnySteering):
    """A servo that reports nothing back."""

    type: Literal["servo"] = Field(description="A servo that reports nothing back. It needs `servo_map`.")


class AngleSensorPair(Section):
    """The two sensors of a steering column."""

    centres_counts: list[float] = Field(min_length=1, max_length=2, description="Each sensor with the wheels straight.")
    counts: int = Field(ge=64, description="Steps of the converter: 4096 for 12 bits.")
    rad_per_count: float = Field(description="Negative if the counts fall to the left.")
    max_disagreement_rad: float = Field(0.02, gt=0, le=0.5, description="Two that differ by more stop the car.")

    def scale(self) -> SensorScale:
        return SensorScale(len(self.centres_counts), self.counts, self.rad_per_count, self.max_disagreement_rad, "mrad")


class PositionLoop(Section):
    """The gains that hold a torque motor at its angle."""

    proportional_per_rad: float = gain(18.0, "Share of the full torque for each radian of error.", gt=0, le=1000)
    integral_per_rad_s: float = gain(40.0, "And for each radian and second.", ge=0, le=1e4)
    feed_forward: float = gain(0.8, "Share of the full torque for a command that moves at the top rate.", ge=0, le=2)
    damping: float = gain(0.7, "Taken off at the wheels' top rate.", ge=0, le=5)
    friction: float = gain(0.11, "Share of the full torque that overcomes friction.", ge=0, le=0.5)
    astray_rad: float = gain(0.04, "Wheels this far off, and not on their way back, are a fault.", gt=0, le=0.5)


class TorqueSteering(AnySteering):
    """A torque motor on the steering column."""

    type: Literal["torque"] = Field(description="A torque motor, with one or two angle sensors.")
    sensors: AngleSensorPair
    control: PositionLoop = Field(default_factory=PositionLoop)

    @model_validator(mode="after")
    def _check_range(self) -> "TorqueSteering":
        sensors = self.sensors
        room = min(min(centre, sensors.counts - centre) for centre in sensors.centres_counts) - 0.02 * sensors.counts
        if room * abs(sensors.rad_per_count) < self.max_angle_rad:
            raise ValueError("max_angle_rad lies beyond the sensors' range. Check centres_counts and rad_per_count.")
        return self
