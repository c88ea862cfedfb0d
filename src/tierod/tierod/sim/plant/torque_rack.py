"""The simulated power steering: a torque against friction, which standing tyres can stall, and its angle sensors."""

import math
from collections.abc import Collection
from random import Random

from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import Delay, approach, clamp, low_pass
from tierod.sim.plant.stepper_rack import Hand
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, ackermann_angles
from tierod.vehicle.sections.steering import TorqueSteering
from tierod.vehicle.simulation import VehicleFile

SCRUB_FADES_MPS = 0.25
# The stops lie a little beyond the largest command.
OVERTRAVEL = 1.03


class TorqueRack:
    def __init__(self, vehicle: VehicleFile, steering: TorqueSteering, noise: Random, faults: Collection[str]) -> None:
        self._vehicle, self._steering, self._noise, self._faults = vehicle, steering, noise, faults
        self._truth = vehicle.simulation.torque_steering
        self._angle_rad = self._rate_radps = 0.0
        self._late_angle = Delay(self._truth.sensor_delay_s, 0.0)
        self._hand: Hand | None = None

    def step(self, output: SteeringOutput, speed_mps: float, lateral_acceleration_mps2: float) -> tuple[float, float]:
        truth, lock_rad = self._truth, self._steering.max_angle_rad
        torque = clamp(output.target, -1.0, 1.0) if output.engaged else 0.0
        aligning = truth.aligning_per_g * lateral_acceleration_mps2 / GRAVITY_MPS2
        # Standing tyres wind up like springs as they are turned further out.
        winding = abs(self._angle_rad) / (truth.stall_share * lock_rad) if torque * self._angle_rad > 0 else 0.0
        scrub = (1 - truth.friction) * (0.3 + 0.7 * winding**4) * math.exp(-abs(speed_mps) / SCRUB_FADES_MPS)
        free = approach(torque - aligning, 0.0, truth.friction + scrub) / (1 - truth.friction)
        self._rate_radps = low_pass(
            self._rate_radps, free * self._steering.max_rate_radps, STEERING_PERIOD_S, truth.lag_s
        )
        if "hand_on_wheel" in self._faults:
            self._hand = self._hand or Hand(self._angle_rad, 1.0, self._noise)
            self._angle_rad = self._hand.step(STEERING_PERIOD_S)
        elif "rack_jam" not in self._faults:
            self._hand = None
            self._angle_rad += self._rate_radps * STEERING_PERIOD_S
        self._angle_rad = clamp(self._angle_rad, -OVERTRAVEL * lock_rad, OVERTRAVEL * lock_rad)
        return ackermann_angles(self._angle_rad, self._vehicle.chassis.wheelbase_m, self._vehicle.wheels.front_track_m)

    def sense(self, time_s: float, stamp_s: float) -> SteeringFeedback:
        sensors, truth = self._steering.sensors, self._truth
        self._late_angle.push(self._angle_rad, time_s)
        turned = (self._late_angle.output(time_s) * truth.sensor_gain + truth.sensor_offset_rad) / sensors.rad_per_count
        counts: list[float] = [
            clamp(round(self._noise.gauss(centre + turned, truth.noise_counts)), 0, sensors.counts - 1)
            for centre in sensors.centres_counts
        ]
        if "pot_open" in self._faults:
            counts[0] = 0
        return SteeringFeedback(stamp_s, counts, 0, 0, False)
