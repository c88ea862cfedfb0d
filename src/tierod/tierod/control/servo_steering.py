"""Steering by a servo that reports nothing back, through a measured map from its command to the wheels' angle."""

from tierod.control.angle_steering import AngleSteering
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import Delay, clamp
from tierod.signals.lookup import interpolate
from tierod.vehicle.description import Vehicle


class ServoController(AngleSteering):
    def __init__(self, vehicle: Vehicle) -> None:
        super().__init__(vehicle)
        assert vehicle.servo_map
        self._angles_rad, self._commands_by_angle = vehicle.servo_map.by_angle()
        self._late_goal = Delay(vehicle.servo_map.delay_s, 0.0)

    def _follow(self, feedback: SteeringFeedback, dt_s: float) -> float:
        """Where a working servo would be."""
        self._late_goal.push(self._goal_rad, self._clock.elapsed_s)
        return self._late_goal.output(self._clock.elapsed_s)

    def _next_goal_rad(self, dt_s: float) -> float:
        """The servo's travel may end sooner on one side."""
        offset_rad = self._vehicle.steering.offset_rad
        return clamp(super()._next_goal_rad(dt_s), self._angles_rad[0] + offset_rad, self._angles_rad[-1] + offset_rad)

    def _drive(self) -> SteeringOutput:
        # The goal of the coming step, so that a new command acts at once.
        angle_rad = self._next_goal_rad(STEERING_PERIOD_S) - self._vehicle.steering.offset_rad
        return SteeringOutput(True, interpolate(angle_rad, self._angles_rad, self._commands_by_angle))
