"""The slip node's logic: it gathers the IMU, the wheel speed and the steering for an observer."""

import math
from dataclasses import replace

from tierod.estimation.slip.kernel import Motion, follow
from tierod.estimation.slip.observer import SlipObserver
from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import Slip, SteeringReport, WheelSpeed
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle


class SlipEstimator:
    """Feeds a side-slip observer from the car's sensors."""

    def __init__(self, vehicle: Vehicle, imu_optional: bool = False) -> None:
        self._observer = SlipObserver(vehicle)
        self._encoder_offset_m = vehicle.encoder_offset_m
        self._wheel_lag_s = vehicle.wheel_encoder.time_constant_s
        self._inputs = [
            Input(name, vehicle.safety.input_timeout_s) for name in ("imu/data", "wheel/speed", "steering/report")
        ]
        self._clock = StampSteps()
        self._wheel_mps = 0.0
        self._driven_lead_mps = 0.0
        self._steering_rad = 0.0
        self._unseen_mps2 = 0.0
        self._yaw_rate_then_radps = 0.0
        self.imu_optional = imu_optional

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        if self._inputs[1].accept(math.isfinite(wheel.speed_mps + wheel.driven_speed_mps), now):
            self._wheel_mps, self._driven_lead_mps = wheel.speed_mps, wheel.driven_speed_mps - wheel.speed_mps

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if self._inputs[2].accept(math.isfinite(report.angle_rad), now):
            self._steering_rad = report.angle_rad

    def on_imu(self, sample: ImuSample, now: float) -> Slip | None:
        (ax, ay, _), yaw_rate = sample.acceleration_mps2, sample.rate_radps[2]
        imu, wheel, steering = self._inputs
        interrupted = not imu.fresh(now)
        usable = abs(ax) + abs(ay) + abs(yaw_rate) < 1e3
        if not (imu.accept(usable, now) and wheel.fresh(now) and steering.fresh(now)):
            return None
        dt_s = self._clock.step(sample.stamp_s, SENSOR_PERIOD_S)
        # The wheel speed has been through a filter, and the IMU knows what that has held back.
        self._unseen_mps2 = follow(self._unseen_mps2, ax, dt_s, self._wheel_lag_s)
        self._yaw_rate_then_radps = follow(self._yaw_rate_then_radps, yaw_rate, dt_s, self._wheel_lag_s)
        speed_mps = self._wheel_mps
        if speed_mps:
            speed_mps += self._wheel_lag_s * self._unseen_mps2 + self._yaw_rate_then_radps * self._encoder_offset_m
        motion = Motion(ax, ay, yaw_rate, speed_mps, self._steering_rad)
        slip = self._observer.update(motion, math.inf if interrupted else dt_s, self._driven_lead_mps)
        if slip.stamp_s:  # the last estimate again, which others may still hold
            return replace(slip, stamp_s=sample.stamp_s)
        slip.stamp_s = sample.stamp_s
        return slip

    def condition(self, now: float) -> Condition:
        """The nodes that it hears stop the car themselves, if they fail."""
        if self.imu_optional and not self._inputs[0].fresh(now):
            return HEALTHY  # the IMU's node says so
        complaint = first_complaint(now, *self._inputs)
        return complaint._replace(level=Level.WARNING) if complaint.level == Level.WAITING else complaint

    def reset(self) -> None:
        for each in self._inputs:
            each.reset()
