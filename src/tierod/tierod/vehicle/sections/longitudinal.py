"""The sections of a vehicle file that make the car go and stop."""

from typing import Literal

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table
from tierod.vehicle.sections.tunable import gain


class Limits(Section):
    """What no command may pass."""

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
    """The gains of the pressure loop."""

    closed_loop: bool = Field(True, description="False brakes by the table alone.")
    learning_time_s: float = gain(0.08, "How slowly the measured pressure corrects the table.", gt=0, le=10)
    tolerance_bar: float = gain(0.3, "A larger error is corrected even if that takes a detour.", gt=0)


class HydraulicBrake(Section):
    """An actuator on a master cylinder."""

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
    """An engine's torque, and its gears."""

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
    """A drive that either burns or coasts."""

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
    """The gains of the speed controllers."""

    burn_band_mps: float = gain(0.15, "Burns from this far below the target to this far above it.", gt=0, le=3)
    brake_margin_mps: float = gain(0.4, "Coasts, rather than brakes, up to this far above a steady target.", gt=0, le=5)
    brake_gain_per_s: float = gain(1.5, "Deceleration for each m/s too fast.", gt=0, le=20)
    hold_deceleration_mps2: float = gain(1.5, "Braking that holds the car at rest.", gt=0, le=20)
    proportional_per_s: float = gain(2.5, "Pedal drive: acceleration for each m/s of error.", gt=0, le=50)
    integral_per_s2: float = gain(1.0, "With no map: the PI's integral gain.", ge=0, le=200)
    load_bandwidth_radps: float = gain(3.0, "Pedal drive: how quickly grade and load are learnt.", gt=0, le=15)
    lead_gain: float = gain(1.5, "With a map: extra pedal while the force builds up.", ge=0, le=5)
    stack_delay_s: float = Field(0.03, ge=0, le=0.3, description="Pedal drive: from the motion node to the car.")
    creep_speed_mps: float = gain(0.6, "The top speed while the rack is stalled.", ge=0.25, le=3)
    creep_to_steer_m: float = gain(0.0, "How far a car told to stand may creep to free a stalled rack.", ge=0, le=5)


class ResponseCurves(Section):
    """The acceleration at each speed, with full pedals and with none."""

    speeds_mps: list[float] = Field(description="Rising.")
    full_throttle_mps2: list[float] = Field(description="Acceleration at each speed, on a level road.")
    coasting_mps2: list[float] = Field(description="With no pedal. It is positive where the car creeps.")
    full_brake_mps2: list[float] | None = Field(None, description="Negative. Only for a `pedal` brake.")
    throttle_exponent: float = Field(2.2, ge=0.2, le=5, description="The pedal is the share of effort to this power.")
    brake_exponent: float = Field(0.5, ge=0.2, le=5, description="The same for the brake.")

    @model_validator(mode="after")
    def _check_tables(self) -> "ResponseCurves":
        for name in ("full_throttle_mps2", "coasting_mps2", "full_brake_mps2"):
            if (curve := getattr(self, name)) is not None:
                require_table("speeds_mps", self.speeds_mps, name, curve)
        pairs = [(self.full_throttle_mps2, self.coasting_mps2), (self.coasting_mps2, self.full_brake_mps2 or [])]
        if not all(high > low for highs, lows in pairs for high, low in zip(highs, lows, strict=False)):
            raise ValueError("at each speed, coasting_mps2 must be below full_throttle_mps2 and above full_brake_mps2.")
        return self


class PedalDrive(Section):
    """A drive that can be pressed by degrees."""

    type: Literal["pedal"] = Field(description="A throttle pedal, or a motor's current.")
    driven_wheels: Literal["rear_left", "rear_right", "rear", "front", "all"] = Field(description="Which it turns.")
    has_reverse: bool = Field(False, description="Whether there is a reverse gear.")
    delay_s: float = Field(ge=0, le=1, description="Before the pedal starts to act.")
    lag_s: float = Field(gt=0, le=2, description="The time constant with which it then does.")
    curves: ResponseCurves | None = None
    accel_map: str | None = Field(None, description="Or Autoware's accel_map.csv, relative to this file.")
    brake_map: str | None = Field(None, description="Its brake_map.csv. Only for a `pedal` brake.")
    full_throttle_mps2: float | None = Field(None, gt=0, le=30, description="Or, with no map, a rough value.")
    full_brake_mps2: float | None = Field(None, gt=0, le=30, description="The same for a `pedal` brake.")

    @property
    def has_map(self) -> bool:
        return self.full_throttle_mps2 is None

    @property
    def brake_key(self) -> tuple[str, bool]:
        """The key that can describe a brake pedal in the same way as the throttle, and whether it is given."""
        if self.curves:
            return "drive.curves.full_brake_mps2", self.curves.full_brake_mps2 is not None
        if self.accel_map:
            return "drive.brake_map", bool(self.brake_map)
        return "drive.full_brake_mps2", self.full_brake_mps2 is not None

    @model_validator(mode="after")
    def _check_response(self) -> "PedalDrive":
        if sum(map(bool, (self.curves, self.accel_map, self.full_throttle_mps2))) != 1:
            raise ValueError("give exactly one of curves, accel_map and full_throttle_mps2.")
        for key, partner in (("brake_map", "accel_map"), ("full_brake_mps2", "full_throttle_mps2")):
            if getattr(self, key) and not getattr(self, partner):
                raise ValueError(f"{key} goes only with {partner}. Delete {key}.")
        return self


class PedalBrake(Section):
    """A brake that is worked by a position alone."""

    type: Literal["pedal"] = Field(description="A brake pedal, or a motor's braking current.")
    failsafe_position: float = Field(gt=0, le=1, description="Share of its travel for a firm stop with no software.")
    full_brake_mps2: float | None = Field(None, gt=0, le=30, description="Roughly, unless `drive` describes the brake.")
    delay_s: float | None = Field(None, ge=0, le=1, description="With that: before the brake starts to act.")
    lag_s: float | None = Field(None, gt=0, le=2, description="With that: the time constant with which it then does.")

    @model_validator(mode="after")
    def _check_response(self) -> "PedalBrake":
        missing = [key for key in ("full_brake_mps2", "delay_s", "lag_s") if getattr(self, key) is None]
        if 0 < len(missing) < 3:
            raise ValueError(f"full_brake_mps2, delay_s and lag_s go together. Add {' and '.join(missing)}.")
        return self


def require_one_brake_response(drive: Engine | PedalDrive, brake: HydraulicBrake | PedalBrake) -> None:
    """A pedal drive may describe a pedal brake along with its throttle. Every other brake describes itself."""
    key, in_drive = drive.brake_key if drive.type == "pedal" else ("", False)
    own_key = "deceleration_mps2_per_bar" if brake.type == "hydraulic" else "full_brake_mps2"
    if in_drive and getattr(brake, own_key):
        raise ValueError(f"brake.{own_key} already says how strong the brake is. Delete {key}.")
    if not in_drive and not getattr(brake, own_key):
        other_way = f" Or add {key}, if the brake is as quick as the throttle." if key else ""
        raise ValueError(f"the brake's strength is missing. Add brake.full_brake_mps2, delay_s and lag_s.{other_way}")
