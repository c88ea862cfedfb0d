"""Turns raw IMU samples into SI units and the car's axes, without their bias. They stay at the IMU's position."""

import math

from tierod.estimation.attitude import Attitude, OwnMotion
from tierod.estimation.imu_bias import Biases
from tierod.estimation.imu_filters import ACCELERATION_WANDER, RATE_WANDER, Smoother
from tierod.estimation.imu_setup import SetupCheck
from tierod.files.models import plain
from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed
from tierod.records.status import Condition, Level
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps, Watchdog
from tierod.vehicle.calibrations import ImuCalibration
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.mounting import Rotation, Vector

SETTLING_S = 0.3
STRAIGHT_RAD, STRAIGHT_MPS2, STRAIGHT_S = 0.01, 0.3, 1.0
LARGEST_READING = 1e5
FROZEN_S, GAP_S = 0.2, 0.15
FROZEN = Condition(Level.FAULT, "imu_freeze", "the IMU is frozen: it repeats one reading")
WITHOUT_IMU = "so odometry comes from speed and steering, and there is no side-slip estimate"


class ImuCorrector:
    """Gives IMU samples in SI units and the car's axes, without their bias."""

    def __init__(self, vehicle: Vehicle, calibration: ImuCalibration | None = None, optional: bool = False) -> None:
        imu = vehicle.imu
        self._vehicle = plain(vehicle)
        self._mounting = Rotation(imu.rotation_rad)
        self._force_scales = [
            sign * (GRAVITY_MPS2 if imu.acceleration_unit == "g" else 1.0) for sign in imu.acceleration_signs
        ]
        self._rate_scales = [sign * (math.pi / 180 if imu.rate_unit == "degps" else 1.0) for sign in imu.rate_signs]
        self._force_filter, self._rate_filter = Smoother(imu, ACCELERATION_WANDER), Smoother(imu, RATE_WANDER)
        self._input = Input("the IMU", vehicle.safety.input_timeout_s)
        self._wheel = Input("wheel/speed", vehicle.safety.input_timeout_s)
        self._steering = Watchdog(vehicle.safety.input_timeout_s)
        self._sliding = Watchdog(vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._motion = OwnMotion(vehicle)
        self._check = SetupCheck(imu)
        self._wheel_mps = math.nan
        self._steering_rad = self._standing_s = self._straight_s = self._unchanged_s = 0.0
        self._frozen = self._against_gear = False
        self.optional = optional
        """Whether the car may be driven without an IMU. One that is wrongly set up still stops it."""
        self.attitude = Attitude(vehicle)
        self.latest = ImuSample(0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
        """In the car's axes, but with its bias."""
        self.use(calibration)

    def use(self, calibration: ImuCalibration | None) -> None:
        self.calibration = calibration
        self.biases = Biases(calibration, self._vehicle.chassis.wheelbase_m)

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        if self._wheel.was_lost(now):
            self._forget_motion()  # the speed has changed unseen, and that step is no acceleration for the IMU to feel
        if self._wheel.accept(abs(wheel.speed_mps) < LARGEST_READING, now):
            self._wheel_mps, self._against_gear = wheel.speed_mps, wheel.speed_mps * wheel.gear < 0.0

    def on_verdict(self, verdict: MotionVerdict, now: float) -> None:
        """A wheel that is wrong says nothing of how the IMU is mounted."""
        if not verdict.gripping:
            self._sliding.feed(now)
        if not verdict.wheel_trusted:
            self._check.forget_motion()
            self._standing_s = self._straight_s = 0.0

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if math.isfinite(report.angle_rad):
            self._steering.feed(now)
            self._steering_rad = report.angle_rad

    def on_sample(self, sample: ImuSample, now: float) -> ImuSample | None:
        (ax, ay, az), (p, q, r) = sample.acceleration_mps2, sample.rate_radps
        size = math.hypot(ax, ay, az, p, q, r)
        if not self._input.accept(math.isfinite(sample.stamp_s) and size < LARGEST_READING, now):
            return None
        dt_s = self._clock.step(sample.stamp_s, SENSOR_PERIOD_S)
        if dt_s > GAP_S:
            self._forget_motion()
            dt_s = SENSOR_PERIOD_S  # or one noisy sample would stand for all that time
        raw_force = self._to_car(sample.acceleration_mps2, self._force_scales)
        raw_rate = self._to_car(sample.rate_radps, self._rate_scales)
        unchanged = raw_force == self.latest.acceleration_mps2 and raw_rate == self.latest.rate_radps
        self.latest = ImuSample(sample.stamp_s, raw_force, raw_rate)
        standing = self._wheel_mps == 0.0
        # A coarse sensor may well repeat itself at rest, but no moving car is that smooth.
        self._unchanged_s = self._unchanged_s + dt_s * (not standing) if unchanged else 0.0
        if self._unchanged_s >= FROZEN_S:
            self._frozen = not self.optional
            return None
        wheel_known = self._wheel.fresh(now)
        self._standing_s = self._standing_s + dt_s if standing and wheel_known else 0.0
        if self._standing_s > SETTLING_S and not unchanged:
            self.biases.at_rest(raw_rate, dt_s)
        force, rate = _less(raw_force, self.biases.force_mps2), _less(raw_rate, self.biases.rate_radps)
        self._check.sliding = self._sliding.fresh(now)
        self._check.on_sample(force, rate, self._standing_s, dt_s)
        if wheel_known:
            self._motion.update(force, rate[2], self._wheel_mps, self._steering_rad, dt_s)
            if self._steering.fresh(now):
                self._compare_with_steering(rate[2], dt_s)
        self.attitude.update(rate, self._motion if wheel_known else None, dt_s)
        if self._vehicle.imu.gravity_compensation:
            force = (force[0], force[1] - GRAVITY_MPS2 * self.attitude.up[1], force[2])  # Dusil's (4.24)
        return ImuSample(sample.stamp_s, self._force_filter.smooth(force, dt_s), self._rate_filter.smooth(rate, dt_s))

    def condition(self, now: float) -> Condition:
        if self.optional and (lack := self._lack(now)):
            return Condition(Level.WARNING, "no_imu", f"{lack}, {WITHOUT_IMU}")
        return FROZEN if self._frozen else self._check.condition() or first_complaint(now, self._input, self._wheel)

    def reset(self) -> None:
        self._input.reset()
        self._wheel.reset()
        self._check.reset()
        self._frozen = False

    def _forget_motion(self) -> None:
        self._motion = OwnMotion(self._vehicle)
        self._check.forget_motion()

    def _lack(self, now: float) -> str:
        if not self._input.fresh(now):
            return self._input.condition(now).detail if self._input.heard else "no IMU is heard"
        return FROZEN.detail if self._unchanged_s >= FROZEN_S else ""

    def _to_car(self, vector: Vector, scales: list[float]) -> Vector:
        return self._mounting.to_car((vector[0] * scales[0], vector[1] * scales[1], vector[2] * scales[2]))

    def _compare_with_steering(self, yaw_radps: float, dt_s: float) -> None:
        motion = self._motion
        # A wheel's sensor that is reversed would look like an IMU that is.
        moving = self._wheel_mps != 0.0 and not self._against_gear
        if moving and motion.gentle:
            self._check.on_turning(motion.steered_radps, yaw_radps, dt_s)
            self._check.on_bend(motion.speed_mps * motion.steered_radps, motion.measured_mps2[1], dt_s)
        self._check.on_acceleration(motion.own_mps2, motion.measured_mps2, moving and motion.gripping, dt_s)
        straight = abs(self._steering_rad) < STRAIGHT_RAD and abs(motion.own_mps2[1]) < STRAIGHT_MPS2
        self._straight_s = self._straight_s + dt_s if moving and straight and motion.gripping else 0.0
        if self._straight_s > STRAIGHT_S:
            self.biases.on_straight(self.latest.rate_radps[2], motion, dt_s)


def _less(vector: Vector, bias: Vector) -> Vector:
    return vector[0] - bias[0], vector[1] - bias[1], vector[2] - bias[2]
