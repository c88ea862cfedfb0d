"""Steering by a torque motor, in a position loop on one or two angle sensors, as on Odin."""

import math

from tierod.control.steering.angle import AngleSteering
from tierod.estimation.angle_sensors import AngleSensors
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.status import Condition, Level
from tierod.safety.steering_diagnosis import UNNAMED
from tierod.safety.torque_monitor import DRAGGING, HELD, JAMMED, ROLLING_MPS, TorqueMonitor
from tierod.signals.filters import clamp, low_pass
from tierod.vehicle.description import Vehicle
from tierod.vehicle.sections.steering import TorqueSteering

ANGLE_FILTER_S = 0.015
GOAL_RATE_FILTER_S = 0.025
FRICTION_WIDTH_RAD = 0.002
STALL_S = 0.3
STILL_RADPS = 0.03
LEARNING_RADPS = 0.15
ASTRAY_S = 0.6
# After an alarm the motor pushes on for at most this long, so that the cause can be named.
NAMING_S = 0.7
NAMED = (JAMMED, HELD, DRAGGING)
ASTRAY = Condition(
    Level.FAULT, "steering_fault", "the wheels do not follow the steering motor. Is a hand on the wheel?"
)


class TorqueController(AngleSteering):
    """Steers by a torque motor."""

    def __init__(self, vehicle: Vehicle, steering: TorqueSteering) -> None:
        super().__init__(vehicle)
        self._steering = steering
        self._voter = AngleSensors(steering.sensors.scale(), steering.sensors.centres_counts)
        self._monitor = TorqueMonitor(steering)
        self._last_goal_rad = 0.0
        self._goal_rate_radps = 0.0
        self._integral = 0.0
        self._torque = 0.0
        self._stalled_s = 0.0
        self._astray_s = self._unnamed_s = 0.0
        self._measured = False

    def reset(self) -> None:
        super().reset()
        self._monitor.restart()
        self._voter = AngleSensors(self._steering.sensors.scale(), self._steering.sensors.centres_counts)

    def _follow(self, feedback: SteeringFeedback, dt_s: float) -> float:
        counts = feedback.potentiometer_counts
        complete = len(counts) == len(self._steering.sensors.centres_counts)
        measured_rad = self._voter.read(counts if complete else [math.nan] * len(self._steering.sensors.centres_counts))
        if self._complaint.level != Level.FAULT:
            self._complaint = self._voter.condition
        if measured_rad is None:
            self._torque = 0.0
            return self._angle_rad
        angle_rad = measured_rad + self._steering.offset_rad
        if self._measured:
            angle_rad = low_pass(self._angle_rad, angle_rad, dt_s, ANGLE_FILTER_S)
        self._measured = True
        if self._command.enabled and self._complaint not in (*NAMED, ASTRAY):
            self._regulate(angle_rad, dt_s)
            self._watch(self._goal_rad - angle_rad, measured_rad, dt_s)
        else:
            self._torque = self._integral = self._goal_rate_radps = self._stalled_s = self._astray_s = 0.0
            self._goal_rad, self._stalled = angle_rad, False
            self._monitor.restart()
        self._last_goal_rad = self._goal_rad
        return angle_rad

    def _drive(self) -> SteeringOutput:
        return SteeringOutput(True, self._torque)

    def _regulate(self, angle_rad: float, dt_s: float) -> None:
        gains, rate_radps = self._steering.control, self._steering.max_rate_radps
        # The goal waits for wheels that cannot keep up, so that a new command acts at once.
        reach_rad = 2 * gains.astray_rad
        self._goal_rad = clamp(self._goal_rad, angle_rad - reach_rad, angle_rad + reach_rad)
        goal_rate_radps = (self._goal_rad - self._last_goal_rad) / dt_s
        self._goal_rate_radps = low_pass(self._goal_rate_radps, goal_rate_radps, dt_s, GOAL_RATE_FILTER_S)
        error_rad = self._goal_rad - angle_rad
        torque = (
            gains.proportional_per_rad * error_rad
            + self._integral
            + gains.feed_forward * self._goal_rate_radps / rate_radps
        )
        torque -= gains.damping * self._rate_radps / rate_radps
        torque += gains.friction * math.tanh(error_rad / FRICTION_WIDTH_RAD)
        self._torque = clamp(torque, -1.0, 1.0)
        # What the wheels trail by on their way is no steady load, and would carry them past their goal.
        if self._torque == torque and abs(self._rate_radps) < LEARNING_RADPS:
            self._integral = clamp(self._integral + gains.integral_per_rad_s * error_rad * dt_s, -1.0, 1.0)

    def _watch(self, error_rad: float, measured_rad: float, dt_s: float) -> None:
        stalling = abs(self._torque) == 1 and abs(self._rate_radps) < STILL_RADPS
        self._stalled_s = self._stalled_s + dt_s if stalling else 0.0
        astray = (
            abs(error_rad) > self._steering.control.astray_rad
            and self._rate_radps * math.copysign(1, error_rad) < STILL_RADPS
        )
        speed_mps = abs(self._command.vehicle_speed_mps)
        self._astray_s = self._astray_s + dt_s if astray and speed_mps > ROLLING_MPS else 0.0
        # Standing tyres may be too much for the motor, which is no fault. It lasts until the wheels are there.
        self._stalled = self._stalled_s > STALL_S or (
            self._stalled and abs(error_rad) > self._steering.control.astray_rad / 2
        )
        found = self._monitor.update(self._torque, measured_rad, self._rate_radps, speed_mps, dt_s)
        self._unnamed_s = self._unnamed_s + dt_s if self._complaint is UNNAMED else 0.0
        if found in NAMED:
            self._complaint = found
        elif self._unnamed_s > NAMING_S:
            self._complaint = ASTRAY
        elif found is UNNAMED or self._astray_s > ASTRAY_S:
            self._complaint = UNNAMED
