"""The `slip` section of a vehicle file. `tierod identify slip` writes it; the defaults need only a chassis."""

from typing import Any, Literal

from pydantic import Field

from tierod.files.models import Section


def _scale(default: float | None, spread: float, description: str) -> Any:
    """A positive value that a fit may multiply by e to the power of `spread` without much evidence."""
    return Field(default, gt=0, le=1e4, description=description, json_schema_extra={"factor": spread})


def _shift(default: float, spread: float, description: str) -> Any:
    """A value that a fit may move by `spread` without much evidence."""
    return Field(default, ge=-20 * spread, le=20 * spread, description=description, json_schema_extra={"shift": spread})


class FusedSettings(Section):
    """Those of the fused observer."""

    front_stiffness_per_rad: float | None = _scale(None, 1.5, "Over the axle's load. If absent, from `tyres`, or 10.")
    rear_stiffness_per_rad: float | None = _scale(None, 1.5, "Over the axle's load. If absent, from `tyres`, or 16.")
    friction: float | None = _scale(None, 0.5, "Where the estimate starts. If absent, from `tyres`, or 1.")
    rear_grip: float = _scale(1.0, 0.3, "The rear axle's friction over the front's.")
    left_grip: float = _shift(0.0, 0.1, "Extra friction in left bends, and so much less in right ones.")
    sharpness: float = _scale(2.0, 0.7, "How suddenly the tyres saturate.")
    stiffness_exponent: float = _shift(0.5, 0.5, "Stiffness changes as friction to this power.")
    front_spin_share: float = _scale(0.4, 2, "How much wheelspin counts towards the front tyres' slip.")
    rear_spin_share: float = _scale(0.6, 2, "The same at the rear.")
    spin_stiffness: float = _scale(20.0, 1.5, "Acceleration in g for each unit of slip ratio.")
    traction_gain: float = _scale(1.0, 1, "Corrects the lengthwise force that the tyre model gives.")
    load_transfer: float = _shift(0.1, 0.2, "Share of the weight that moves to the rear for each g.")
    inertia_gain: float = _scale(1.0, 0.5, "Corrects the yaw inertia.")
    steering_gain: float = _scale(1.0, 0.3, "Corrects the logged steering angle.")
    steering_offset_rad: float = _shift(0.0, 0.03, "Added to it.")
    steering_lag_s: float = _scale(0.03, 1.5, "Of the wheels behind it.")
    speed_gain: float = _scale(1.0, 0.05, "Corrects the wheel speed.")
    ax_gain: float = _scale(1.0, 0.1, "Corrects the accelerometer, and the body's pitch.")
    ay_gain: float = _scale(1.0, 0.1, "Corrects the accelerometer, and the body's roll.")
    ax_offset_mps2: float = _shift(0.0, 0.3, "Taken from the accelerometer.")
    ay_offset_mps2: float = _shift(0.0, 0.3, "Taken from it, besides the bias that is estimated.")
    imu_ahead: float = _shift(0.0, 0.3, "Moves the IMU forward, in wheelbases.")
    imu_left: float = _shift(0.0, 0.2, "Moves the IMU to the left, in wheelbases.")
    imu_yaw_rad: float = _shift(0.0, 0.05, "Turns the IMU.")
    sideslip_offset_rad: float = _shift(0.0, 0.02, "Added to the result.")
    filter_s: float = _scale(0.03, 1, "Of each of two stages that take vibration out of the tyres' forces.")
    smoothing_s: float = _scale(0.015, 1.5, "Of the result.")
    ax_noise: float = _scale(0.3, 2, "Noise density of the lengthwise prediction.")
    ay_noise: float = _scale(0.2, 2, "Noise density of the sideways prediction.")
    vibration_noise: float = _scale(0.02, 2, "Share of the vibration that is added to both.")
    bias_drift: float = _scale(0.02, 2, "Of the sideways accelerometer's bias, and of the road's bank.")
    friction_drift: float = _scale(0.05, 1.5, "Of the friction's logarithm.")
    friction_doubt: float = _scale(0.25, 1, "Standard deviation of that logarithm at the start.")
    speed_noise: float = _scale(0.04, 2, "Noise density of the wheel speed.")
    speed_distrust: float = _scale(0.1, 2, "Its growth with what the wheel speed is off by.")
    spin_distrust: float = _scale(0.05, 2, "Its growth with the wheels' spin.")
    front_noise: float | None = _scale(None, 2, "Of the front force over the mass. If absent, by what is known.")
    rear_noise: float | None = _scale(None, 2, "The same at the rear.")
    traction_noise: float = _scale(0.7, 2, "The same lengthwise.")
    slip_noise: float = _scale(0.002, 2, "Noise density of the slip angles.")
    saturation_distrust: float = _scale(0.1, 2, "Growth of the forces' noise as the tyres saturate.")
    scrub_distrust: float = _scale(0.5, 2, "Growth at the front with steering under power or braking.")


class NonlinearSettings(Section):
    """Those of the nonlinear observer."""

    speed_gain_per_s: float = _scale(5.0, 2, "Dusil's α₀.")
    cornering_speed_gain: float = _scale(12.0, 2, "Dusil's α₁.")
    lateral_gain: float = _scale(7.5, 2, "Dusil's α₂.")
    straightening_per_s: float = _scale(10.0, 2, "The gain of the force F that pulls the estimate to zero.")
    yaw_rate_width_radps: float = _scale(0.1, 2, "F fades over this yaw rate,")
    yaw_change_width_radps2: float = _scale(2.0, 2, "over this change of it,")
    steering_width_rad: float = _scale(0.05, 2, "over this steering angle,")
    steering_change_width_radps: float = _scale(0.5, 2, "and over this change of it.")
    bias_time_s: float = _scale(60.0, 2, "Over which the sideways accelerometer's bias is averaged.")


class EkfSettings(Section):
    """Those of the extended Kalman filter."""

    ax_noise: float = _scale(0.3, 2, "Noise density of the lengthwise acceleration.")
    ay_noise: float = _scale(0.3, 2, "Noise density of the sideways acceleration.")
    yaw_rate_noise: float = _scale(0.005, 2, "Noise density of the yaw rate.")
    speed_noise: float = _scale(0.03, 2, "Noise density of the wheel speed.")
    least_yaw_rate_radps: float = _scale(0.1, 1.5, "Below this, the nonlinear observer's lateral speed is taken.")


class Slip(Section):
    """Which side-slip observer runs, and its settings."""

    method: Literal["fused", "nonlinear", "ekf"] = Field("fused", description="The observer that the slip node runs.")
    spin_ratio: float = Field(0.2, gt=0, lt=1, description="Beyond this slip ratio, the wheels spin or lock.")
    drift_rad: float = Field(0.15, gt=0, lt=1.5, description="Beyond this slip angle at the rear, the car drifts.")
    fused: FusedSettings = Field(default_factory=FusedSettings)
    nonlinear: NonlinearSettings = Field(default_factory=NonlinearSettings)
    ekf: EkfSettings = Field(default_factory=EkfSettings)
