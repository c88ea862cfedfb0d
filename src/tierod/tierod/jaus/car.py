"""What the stack last said of the car, as the data of JAUS reports. Nothing stale is reported."""

import math
import struct
from typing import Generic, TypeVar

from tierod.jaus import payloads
from tierod.jaus.frames import RefusalError
from tierod.records.hardware import WheelFeedback
from tierod.records.reports import Odometry, SteeringReport
from tierod.records.status import Mode, VehicleStatus
from tierod.signals.filters import all_finite
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

R = TypeVar("R")
INITIALIZE, READY, STANDBY, FAILURE, EMERGENCY = 0, 1, 2, 4, 5
_STATES = {
    Mode.AUTONOMOUS: READY,
    Mode.STEERING_ONLY: READY,
    Mode.SPEED_ONLY: READY,
    Mode.SOFTWARE_PAUSE: FAILURE,
    Mode.EMERGENCY_STOP: EMERGENCY,
}


class Latest(Watchdog, Generic[R]):
    """The last value of one input, for as long as it is fresh."""

    def __init__(self, topic: str, timeout_s: float) -> None:
        super().__init__(timeout_s)
        self._topic = topic
        self._record: R | None = None

    def put(self, record: R, now: float) -> None:
        self._record = record
        self.feed(now)

    def get(self, now: float) -> R:
        if self._record is None or not self.fresh(now):
            raise RefusalError(f"{self._topic} is silent")
        return self._record


class Car:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        timeout_s = vehicle.safety.input_timeout_s
        self.status = Latest[VehicleStatus]("vehicle/status", vehicle.safety.node_timeout_s)
        self.steering = Latest[SteeringReport]("steering/report", timeout_s)
        self._odometry = Latest[Odometry]("odom", timeout_s)
        self._wheels = Latest[list[float]]("hardware/wheel", timeout_s)

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if all_finite(report.angle_rad, report.left_rad, report.right_rad):
            self.steering.put(report, now)

    def on_odometry(self, odometry: Odometry, now: float) -> None:
        if all_finite(odometry.pose.stamp_s, odometry.speed_mps, odometry.lateral_speed_mps, odometry.yaw_rate_radps):
            self._odometry.put(odometry, now)

    def on_wheels(self, feedback: WheelFeedback, now: float) -> None:
        if len(feedback.speeds_mps) == 4 and all_finite(*feedback.speeds_mps):
            self._wheels.put(feedback.speeds_mps, now)

    def component_status(self, now: float) -> bytes:
        if self.status.fresh(now):
            state = _STATES.get(self.status.get(now).mode, STANDBY)
        else:
            state = FAILURE if self.status.heard else INITIALIZE
        return struct.pack("<BI", state, 0)

    def mode(self, now: float) -> bytes:
        status = self.status.get(now)
        flags = payloads.write_flags([status.standing, bool(status.faults), status.simulated])
        return bytes([payloads.MODES.index(status.mode)]) + flags

    def steering_angle(self, now: float) -> bytes:
        return payloads.ANGLE_RAD.write(-self.steering.get(now).angle_rad)

    def velocity_state(self, wanted: int, now: float) -> bytes:
        odometry = self._odometry.get(now)
        fields = {
            payloads.VELOCITY_X: payloads.VELOCITY_MPS.write(odometry.speed_mps),
            payloads.VELOCITY_Y: payloads.VELOCITY_MPS.write(-odometry.lateral_speed_mps),
            payloads.YAW_RATE: payloads.RATE_RADPS.write(-odometry.yaw_rate_radps),
            payloads.TIME_STAMP: payloads.write_time_stamp(odometry.pose.stamp_s),
        }
        return payloads.write_present(fields, wanted)

    def wheel_speeds(self, now: float) -> bytes:
        measured = self._wheels.fresh(now)
        speeds_mps = self._wheels.get(now) if measured else self._rolling_speeds_mps(now)
        return b"".join(map(payloads.SPEED_MPS.write, speeds_mps)) + payloads.write_flags([measured])

    def _rolling_speeds_mps(self, now: float) -> list[float]:
        """Of wheels that do not slip."""
        odometry, steering = self._odometry.get(now), self.steering.get(now)
        front_m, rear_m = self._vehicle.wheels.front_track_m / 2, self._vehicle.wheels.rear_track_m / 2
        sideways_mps = odometry.lateral_speed_mps + odometry.yaw_rate_radps * self._vehicle.chassis.wheelbase_m
        wheels = (front_m, steering.left_rad), (-front_m, steering.right_rad), (rear_m, 0.0), (-rear_m, 0.0)
        return [
            (odometry.speed_mps - odometry.yaw_rate_radps * left_m) * math.cos(angle) + sideways_mps * math.sin(angle)
            for left_m, angle in wheels
        ]
