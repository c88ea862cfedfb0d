"""A vehicle file as a whole."""

import math
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from tierod.errors import InputError
from tierod.files.models import Section
from tierod.files.text import printable
from tierod.vehicle.sections.behaviour import Battery, Convoy, CurvatureControl, Following, Safety
from tierod.vehicle.sections.chassis import Body, Chassis, KnownTyres, Resistance, Suspension, Tyres, Wheels
from tierod.vehicle.sections.devices import CanBoard, Vesc
from tierod.vehicle.sections.longitudinal import (
    Engine,
    HydraulicBrake,
    Limits,
    PedalBrake,
    PedalDrive,
    SpeedControl,
    require_one_brake_response,
)
from tierod.vehicle.sections.perception import Perception
from tierod.vehicle.sections.sensors import Imu, WheelEncoder
from tierod.vehicle.sections.slip import Slip
from tierod.vehicle.sections.steering import Alignment, ServoMap, ServoSteering, StepperSteering, TorqueSteering

FORMAT = 1


class Description(Section):
    """What every vehicle file has. It is enough for work on logs."""

    format: Literal[1] = Field(1, description="The version of this file's format.")
    name: str = Field(min_length=1, max_length=80, description="Calibrations are stored under this name.")
    chassis: Chassis
    tyres: KnownTyres = Field(default_factory=KnownTyres)
    steering: Alignment = Field(default_factory=Alignment)
    servo_map: ServoMap | None = None
    imu: Imu = Field(default_factory=Imu)
    slip: Slip = Field(default_factory=Slip)

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if printable(name) != name:
            raise ValueError("it has a control character, which a terminal would act on. Remove it.")
        return name

    @property
    def imu_position_m(self) -> list[float]:
        return self.imu.position_m or [self.chassis.cg_to_rear_m, 0.0, self.chassis.height_m]

    def describe(self) -> list[str]:
        return [self._headline(), "enough for work on logs, but not for driving"]

    def _headline(self) -> str:
        return f"vehicle {self.name}: {self.chassis.mass_kg:g} kg, wheelbase {self.chassis.wheelbase_m:g} m"


class Vehicle(Description):
    """A car that the stack can drive, as the stack believes it to be."""

    body: Body
    wheels: Wheels
    tyres: Tyres
    suspension: Suspension | None = None
    resistance: Resistance = Field(default_factory=Resistance)
    limits: Limits
    steering: StepperSteering | ServoSteering | TorqueSteering = Field(discriminator="type")
    brake: HydraulicBrake | PedalBrake = Field(discriminator="type")
    drive: Engine | PedalDrive = Field(discriminator="type")
    wheel_encoder: WheelEncoder
    sensors: Perception = Field(default_factory=Perception)
    speed_control: SpeedControl = Field(default_factory=SpeedControl)
    curvature_control: CurvatureControl = Field(default_factory=CurvatureControl)
    following: Following = Field(default_factory=Following)
    convoy: Convoy = Field(default_factory=Convoy)
    safety: Safety = Field(default_factory=Safety)
    battery: Battery = Field(default_factory=Battery)
    vesc: Vesc = Field(default_factory=Vesc)
    can_board: CanBoard = Field(default_factory=CanBoard)
    drivers: dict[str, dict[str, Any]] = Field(default_factory=dict, description="The settings of your own drivers.")

    @model_validator(mode="after")
    def _check_across_sections(self) -> "Vehicle":
        if self.limits.max_speed_mps * 1.2 > self.wheel_encoder.max_plausible_speed_mps:
            raise ValueError(
                "wheel_encoder.max_plausible_speed_mps must be a fifth above limits.max_speed_mps, "
                "or real ticks are thrown away."
            )
        if self.limits.max_reverse_speed_mps > 0 and not self.drive.has_reverse:
            raise ValueError("limits.max_reverse_speed_mps must be 0, because drive.has_reverse is false.")
        if 4 * self.wheels.mass_kg >= self.chassis.mass_kg:
            raise ValueError("chassis.mass_kg includes the wheels, so it must be more than four times wheels.mass_kg.")
        if self.body.length_m < self.body.rear_overhang_m + self.chassis.wheelbase_m:
            raise ValueError("body.length_m is shorter than body.rear_overhang_m and the wheelbase together.")
        require_one_brake_response(self.drive, self.brake)
        if self.steering.type == "servo" and not (self.servo_map and self.servo_map.invertible):
            raise ValueError("a servo needs a servo_map whose angles_rad only rise or only fall.")
        return self

    def believed(self) -> "Vehicle":
        """The same sections, without any that a subclass adds for the simulator."""
        return Vehicle.model_construct(**{key: getattr(self, key) for key in Vehicle.model_fields})

    @property
    def stepper_steering(self) -> StepperSteering:
        """This and the next two are for code that serves only that kind."""
        assert self.steering.type == "stepper"
        return self.steering

    @property
    def hydraulic_brake(self) -> HydraulicBrake:
        assert self.brake.type == "hydraulic"
        return self.brake

    @property
    def engine(self) -> Engine:
        assert self.drive.type == "engine"
        return self.drive

    @property
    def encoder_offset_m(self) -> float:
        """How far left of the rear axle's centre the wheel speed is measured."""
        side = {"rear_left": 0.5, "rear_right": -0.5, "rear": 0.0, "all": 0.0}[self.wheel_encoder.wheel]
        return side * self.wheels.rear_track_m

    @property
    def tick_m(self) -> float:
        """How far the car rolls from one tick of the wheel's sensor to the next. Zero if that gives a speed."""
        ticks = self.wheel_encoder.ticks_per_turn
        return math.tau * self.wheels.radius_m / ticks if ticks else 0.0

    def describe(self) -> list[str]:
        return [
            self._headline(),
            f"{self.steering.type} steering to ±{self.steering.max_angle_rad:g} rad, {self.brake.type} brake, "
            f"{self.drive.type} on {self.drive.driven_wheels}, up to {self.limits.max_speed_mps:g} m/s",
        ]


def require_vesc_car(vehicle: Vehicle) -> None:
    encoder, servo_map = vehicle.wheel_encoder, vehicle.servo_map
    if vehicle.steering.type != "servo" or vehicle.drive.type != "pedal" or servo_map is None:
        lack = "steering.type must be servo and drive.type pedal"
    elif vehicle.brake.type != "pedal":
        lack = "it brakes with the motor and cannot work a hydraulic brake, so brake.type must be pedal"
    elif encoder.ticks_per_turn is not None or encoder.sensors > 1:
        lack = "wheel_encoder must be one sensor with no ticks_per_turn"
    elif servo_map.commands[0] < 0 or servo_map.commands[-1] > 1:
        lack = "servo_map.commands must be between 0 and 1"
    else:
        return
    raise InputError(f"{vehicle.name} cannot run on a VESC: {lack}. Use --vehicle f1tenth, or a copy of its file.")
