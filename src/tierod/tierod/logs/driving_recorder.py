"""Collects what the car's own sensors measure into a log that `tierod slip` and `tierod identify` read."""

import math
from array import array

import numpy as np

from tierod.files.models import plain
from tierod.logs.driving import MOTION, REFERENCE, DrivingLog
from tierod.logs.trace import Floats
from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample, ThrottleOutput
from tierod.records.reports import BrakeReport, SteeringReport, WheelSpeed
from tierod.signals.filters import clamp, smaller
from tierod.signals.smoothing import smooth
from tierod.vehicle.description import Vehicle

COLUMNS = ("time_s", *MOTION, "steering_cmd_rad", "steering_offset_rad", "throttle", "brake", REFERENCE)
SLOPE_WINDOW_S = 0.2


def centre_line_speed(
    time_s: Floats, wheel_mps: Floats, yaw_rate_radps: Floats, lag_s: float, offset_m: float
) -> Floats:
    """From the speed of a wheel that is `offset_m` to the side, with the lag of its filter taken out."""
    if len(time_s) < 2:
        return wheel_mps
    steps_s = np.maximum(np.gradient(time_s), SENSOR_PERIOD_S)
    slope_mps2 = smooth(np.nan_to_num(np.gradient(wheel_mps) / steps_s), SLOPE_WINDOW_S / SENSOR_PERIOD_S)
    speed_mps = wheel_mps + lag_s * slope_mps2 + yaw_rate_radps * offset_m
    return np.where(speed_mps * wheel_mps <= 0, 0.0, speed_mps)


class DrivingRecorder:
    """It makes a row of each IMU sample, with the latest of the other signals while they are fresh."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = plain(vehicle)
        self._rows = array("d")
        self._wheel = WheelSpeed(-math.inf)
        self._steering = SteeringReport(-math.inf)
        self._brake = BrakeReport(-math.inf)
        self._throttle = math.nan
        self.sideslip_rad = math.nan
        """Only a simulator can set it."""

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        self._wheel = wheel

    def on_steering(self, report: SteeringReport, now: float) -> None:
        self._steering = report

    def on_brake(self, report: BrakeReport, now: float) -> None:
        self._brake = report

    def on_throttle(self, output: ThrottleOutput, now: float) -> None:
        self._throttle = output.throttle

    def on_imu(self, sample: ImuSample) -> None:
        vehicle, wheel, steering = self._vehicle, self._wheel, self._steering
        oldest_s = sample.stamp_s - vehicle.safety.input_timeout_s
        if smaller(wheel.stamp_s, steering.stamp_s) < oldest_s:
            return
        hydraulic = self._vehicle.brake if self._vehicle.brake.type == "hydraulic" else None
        brake = self._brake.pressure_bar / hydraulic.max_pressure_bar if hydraulic else self._brake.position
        brake = brake if self._brake.stamp_s >= oldest_s else math.nan
        motion = (*sample.acceleration_mps2[:2], sample.rate_radps[2], wheel.speed_mps, steering.angle_rad)
        pedals = (self._throttle, clamp(brake, 0.0, 1.0))
        self._rows.fromlist(
            [sample.stamp_s, *motion, steering.command_rad, vehicle.steering.offset_rad, *pedals, self.sideslip_rad]
        )

    def __len__(self) -> int:
        return len(self._rows) // len(COLUMNS)

    def log(self) -> DrivingLog:
        columns = dict(zip(COLUMNS, np.array(self._rows).reshape(-1, len(COLUMNS)).T, strict=True))
        if len(self) > 1:
            columns["time_s"] -= columns["time_s"][0]
            lag_s, offset_m = self._vehicle.wheel_encoder.time_constant_s, self._vehicle.encoder_offset_m
            time_s, wheel_mps, yaw_rate_radps = columns["time_s"], columns["speed_mps"], columns["yaw_rate_radps"]
            columns["speed_mps"] = centre_line_speed(time_s, wheel_mps, yaw_rate_radps, lag_s, offset_m)
        known = {name: values for name, values in columns.items() if not len(self) or np.isfinite(values).any()}
        return DrivingLog("the recording", known)

    def to_csv(self) -> str:
        columns = self.log().columns
        row_format = ",".join(["%.6f"] * len(columns)) + "\n"
        rows = "".join(row_format % row for row in zip(*(column.tolist() for column in columns.values()), strict=True))
        return ",".join(columns) + "\n" + rows.replace("nan", "")
