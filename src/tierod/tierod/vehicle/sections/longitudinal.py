"""The sections of a vehicle file that make the car go and stop."""

from typing import Literal

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table
from tierod.vehicle.sections.tunable import gain


class Limits(Section):
    max_speed_mps: float = Field(gt=0, le=100, description="Faster commands are cut to this.")
    max_reverse_speed_mps: float = Field(ge=0, le=30, description="The same in reverse, as a magnitude.")
    max_acceleration_mps2: float = Field(gt=0, le=20, description="For gaining speed.")
    max_deceleration_mps2: float = Field(gt=0, le=20, description="For commanded braking, timeouts and faults.")
    emergency_deceleration_mps2: float = Field(gt=0, le=20, description="For an emergency stop.")
    max_jerk_mps3: float | None = Field(None, gt=0, description="Of the speed's target. A stop is not held to it.")
    max_lateral_acceleration_mps2: float | None = Field(None, gt=0, le=30, description="Limits steering and speed.")
    max_lateral_jerk_mps3: float | None = Field(None, gt=0, description="Limits the steering rate at speed.")

    @model_validator(mode="after")
    def _check_order(self) -> "Limits":
        if self.emergency_deceleration_mps2 < self.max_deceleration_mps2:
            raise ValueError("emergency_deceleration_mps2 must be at least max_deceleration_mps2.")
        return self


class BrakeControl(Section):
    closed_loop: bool = Field(True, description="False brakes by the table alone.")
    learning_time_s: float = gain(0.08, "How slowly the measured pressure corrects the table.", gt=0, le=10)
    tolerance_bar: float = gain(0.3, "A larger error is corrected even if that takes a detour.", gt=0)


class HydraulicBrake(Section):
    type: Literal["hydraulic"] = Field(description="A position actuator on the master cylinder.")
    deceleration_mps2_per_bar: float = Field(gt=0, le=10, description="Measured on a level road.")
    max_pressure_bar: float = Field(gt=0, le=300, description="No more than this is ever asked for.")
    stroke_m: float = Field(gt=0, le=0.5, description="The actuator's full travel.")
    stroke_time_s: float = Field(gt=0, le=5, description="How long the full travel takes.")
    dead_band_m: float = Field(ge=0, le=0.01, description="The actuator ignores smaller moves.")
    failsafe_position: float = Field(gt=0, le=1, description="Share of the stroke for a firm stop with no software.")
    sensor_range_bar: float = Field(gt=0, description="A pressure sensor that reads this much has failed.")
    max_calibration_age_s: float = Field(86400, gt=0, description="An older table gives a warning.")
    control: BrakeControl = Field(default_factory=BrakeControl)

    @model_validator(mode="after")
    def _check_range(self) -> "HydraulicBrake":
        if self.sensor_range_bar < 1.25 * self.max_pressure_bar:
            raise ValueError("sensor_range_bar must be a quarter above max_pressure_bar, to see an overshoot.")
        return self


class TorqueCurve(Section):
    engine_speeds_radps: list[float] = Field(description="Rising. The clutch slips below the first.")
    torques_nm: list[float] = Field(description="At the crankshaft. There is none above the last speed.")
    gear_ratios: list[float] = Field(min_length=1, description="Engine turns per wheel turn, first gear first.")
    shift_up_radps: float = Field(gt=0, description="The engine speed at which the next gear is taken.")

    @model_validator(mode="after")
    def _check_tables(self) -> "TorqueCurve":
        require_table("engine_speeds_radps", self.engine_speeds_radps, "torques_nm", self.torques_nm)
        if min(*self.gear_ratios, *self.torques_nm) <= 0 or self.gear_ratios != sorted(self.gear_ratios, reverse=True):
            raise ValueError("torques_nm and gear_ratios must be positive, and gear_ratios must fall.")
        return self


class Engine(Section):
    type: Literal["engine"] = Field(description="An engine that either burns or coasts.")
    torque_nm: float | None = Field(None, gt=0, description="Constant torque at the wheels while it burns.")
    curve: TorqueCurve | None = None
    driven_wheels: Literal["rear_left", "rear_right", "rear", "front", "all"] = Field(description="Which it turns.")
    has_reverse: bool = Field(False, description="Whether there is a reverse gear.")

    @model_validator(mode="after")
    def _check_torque(self) -> "Engine":
        if (self.torque_nm is None) == (self.curve is None):
            raise ValueError("give either torque_nm or curve, and not both.")
        return self


class SpeedControl(Section):
    burn_band_mps: float = gain(0.15, "Burns from this far below the target to this far above it.", gt=0, le=3)
    brake_margin_mps: float = gain(0.4, "Coasts, rather than brakes, up to this far above a steady target.", gt=0, le=5)
    brake_gain_per_s: float = gain(1.5, "Deceleration for each m/s too fast.", gt=0, le=20)
    hold_deceleration_mps2: float = gain(1.5, "Braking that holds the car at rest.", gt=0, le=20)
    proportional_per_s: float = gain(2.5, "With pedals: acceleration for each m/s of error.", gt=0, le=50)
    integral_per_s2: float = gain(1.0, "With no map: the PI's integral gain.", ge=0, le=200)
    load_bandwidth_radps: float = gain(3.0, "With pedals: how quickly grade and load are learnt.", gt=0, le=15)
    lead_gain: float = gain(1.5, "With a map: extra pedal while the force builds up.", ge=0, le=5)
    stack_delay_s: float = Field(0.03, ge=0, le=0.3, description="With pedals: from the motion node to the car.")
    creep_speed_mps: float = gain(0.6, "The top speed while the rack is stalled.", ge=0.25, le=3)
    creep_to_steer_m: float = gain(0.0, "How far a car told to stand may creep to free a stalled rack.", ge=0, le=5)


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
