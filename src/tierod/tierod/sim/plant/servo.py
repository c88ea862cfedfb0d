"""The simulated steering servo: a curved, offset map, a top speed, and no feedback."""

from collections.abc import Collection

from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import approach, clamp, low_pass
from tierod.signals.lookup import interpolate
from tierod.vehicle.models.bicycle import ackermann_angles
from tierod.vehicle.simulation import VehicleFile


class Servo:
    """Its true map is the file's, bent and shifted by what a team's measuring would have missed."""

    def __init__(self, vehicle: VehicleFile, faults: Collection[str]) -> None:
        assert vehicle.servo_map
        self._vehicle, self._map, self._faults = vehicle, vehicle.servo_map, faults
        self._truth = vehicle.simulation.servo
        self._aim_rad = self._angle_rad = 0.0

    def step(self, output: SteeringOutput, speed_mps: float, lateral_acceleration_mps2: float) -> tuple[float, float]:
        vehicle, truth = self._vehicle, self._truth
        if output.engaged and "rack_jam" not in self._faults:
            lock_rad = vehicle.steering.max_angle_rad
            mapped_rad = interpolate(output.target, self._map.commands, self._map.angles_rad)
            goal_rad = mapped_rad * truth.gain + truth.offset_rad + truth.bend_rad * (mapped_rad / lock_rad) ** 2
            goal_rad = clamp(goal_rad, -lock_rad, lock_rad)
            self._aim_rad = approach(self._aim_rad, goal_rad, vehicle.steering.max_rate_radps * STEERING_PERIOD_S)
            self._angle_rad = low_pass(self._angle_rad, self._aim_rad, STEERING_PERIOD_S, truth.lag_s)
        return ackermann_angles(self._angle_rad, vehicle.chassis.wheelbase_m, vehicle.wheels.front_track_m)

    def sense(self, time_s: float, stamp_s: float) -> SteeringFeedback:
        return SteeringFeedback(stamp_s, [], 0, 0, False)
