"""Steering by a servo that reports nothing back, through a measured map from its command to the wheels' angle."""

from tierod.control.angle_steering import AngleSteering
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import Delay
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

    def _drive(self) -> SteeringOutput:
        # The goal of the coming step, so that a new command acts at once.
        angle_rad = self._next_goal_rad(STEERING_PERIOD_S) - self._vehicle.steering.offset_rad
        return SteeringOutput(True, interpolate(angle_rad, self._angles_rad, self._commands_by_angle))
