"""Dead reckoning of the rear axle's centre from the wheel, the gyroscope and the slip observer."""

import math

from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import MotionVerdict, Odometry, Pose, Slip, SteeringReport, WheelSpeed
from tierod.records.status import Condition
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import all_finite
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps, Watchdog
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering


class DeadReckoning:
    """Reckons the pose from the wheel speed and the yaw rate."""

    def __init__(self, vehicle: Vehicle, imu_optional: bool = False) -> None:
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._encoder_offset_m = vehicle.encoder_offset_m
        self._max_speed_mps = vehicle.wheel_encoder.max_plausible_speed_mps
        timeout_s = vehicle.safety.input_timeout_s
        self._wheel = Input("wheel/speed", timeout_s)
        self._imu = Input("imu/data", timeout_s)
        self._steering = Input("steering/report", timeout_s)
        self._rear_m = vehicle.chassis.cg_to_rear_m
        self._slip = Slip()
        self._slip_heard = Watchdog(timeout_s)
        self._verdict = MotionVerdict()
        self._doubted = Watchdog(timeout_s)
        self._clock = StampSteps()
        self._gyro_radps = 0.0
        self._wheel_distance_m = math.nan
        self._pose = Pose()
        self.steering = SteeringReport()
        self.distance_m = 0.0
        self.imu_optional = imu_optional

    def on_imu(self, sample: ImuSample, now: float) -> None:
        if self._imu.accept(math.isfinite(sample.rate_radps[2]), now):
            self._gyro_radps = sample.rate_radps[2]

    def on_slip(self, slip: Slip, now: float) -> None:
        if all_finite(slip.speed_mps, slip.lateral_speed_mps):
            self._slip = slip
            self._slip_heard.feed(now)

    def on_verdict(self, verdict: MotionVerdict, now: float) -> None:
        if math.isfinite(verdict.speed_mps):
            self._verdict = verdict
            self._doubted.feed(now)

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if self._steering.accept(all_finite(report.angle_rad, report.left_rad, report.right_rad), now):
            self.steering = report

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> Odometry | None:
        if not self._wheel.accept(all_finite(wheel.stamp_s, wheel.speed_mps, wheel.distance_m), now):
            return None
        dt_s = self._clock.step(wheel.stamp_s, SENSOR_PERIOD_S)
        curvature = self._cornering.curvature(self.steering.angle_rad, wheel.speed_mps)
        to_centre = 1.0 / (1.0 - curvature * self._encoder_offset_m)
        speed_mps = wheel.speed_mps * to_centre
        rolled_m = wheel.distance_m - self._wheel_distance_m
        if not abs(rolled_m) <= self._max_speed_mps * (dt_s + SENSOR_PERIOD_S):
            rolled_m = wheel.speed_mps * dt_s  # the first sample, or the wheel's node has restarted
        self._wheel_distance_m = wheel.distance_m
        forward_m = rolled_m * to_centre
        self.distance_m += forward_m
        doubted = self._doubted.fresh(now)
        wrong_wheel, wrong_gyro = (
            doubted and not self._verdict.wheel_trusted,
            doubted and not self._verdict.gyro_trusted,
        )
        observed = self._slip_heard.fresh(now) and not (wrong_wheel or wrong_gyro)
        if wrong_wheel:
            speed_mps, forward_m = self._verdict.speed_mps, self._verdict.speed_mps * dt_s
        elif observed and (self._slip.wheelspin or self._slip.lock):
            speed_mps, forward_m = self._slip.speed_mps, self._slip.speed_mps * dt_s

        by_gyro = speed_mps and self._imu.fresh(now) and not wrong_gyro
        yaw_rate_radps = self._gyro_radps if by_gyro else speed_mps * curvature
        if observed and speed_mps:
            left_mps = self._slip.lateral_speed_mps - self._rear_m * yaw_rate_radps
        else:
            left_mps = speed_mps * math.tan(self._cornering.rear_slip(curvature, speed_mps))
        last = self._pose
        heading = last.yaw_rad + yaw_rate_radps * dt_s / 2.0
        cos, sin = math.cos(heading), math.sin(heading)
        self._pose = Pose(
            wheel.stamp_s,
            last.x_m + forward_m * cos - left_mps * dt_s * sin,
            last.y_m + forward_m * sin + left_mps * dt_s * cos,
            wrap_angle(last.yaw_rad + yaw_rate_radps * dt_s),
        )
        return Odometry(self._pose, speed_mps, left_mps, yaw_rate_radps)

    def condition(self, now: float) -> Condition:
        if self.imu_optional and not self._imu.fresh(now):
            return first_complaint(now, self._wheel, self._steering)
        return first_complaint(now, self._wheel, self._imu, self._steering)

    def reset(self) -> None:
        for each in (self._wheel, self._imu, self._steering):
            each.reset()
