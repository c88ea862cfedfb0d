"""The simulated IMU: noisy, biased, off-centre, and turned as it is mounted."""

import math
from collections.abc import Collection, Sequence
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import ImuSample
from tierod.sim.plant.body import BodyState
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.mounting import Rotation, Vector
from tierod.vehicle.simulation import VehicleFile


class NoisyImu:
    def __init__(self, vehicle: VehicleFile, noise: Random, faults: Collection[str] = ()) -> None:
        self._faults = faults
        truth, believed = vehicle.simulation.imu, vehicle.imu
        self._truth = plain(truth)
        self._noise = noise
        self._ahead_m, self._left_m, _ = vehicle.imu_position_m
        self._mounting = Rotation(truth.rotation_rad or believed.rotation_rad)
        per_mps2 = 1 / GRAVITY_MPS2 if (truth.acceleration_unit or believed.acceleration_unit) == "g" else 1.0
        per_radps = 180 / math.pi if (truth.rate_unit or believed.rate_unit) == "degps" else 1.0
        self._force_scales = [sign * per_mps2 for sign in truth.acceleration_signs or believed.acceleration_signs]
        self._rate_scales = [sign * per_radps for sign in truth.rate_signs or believed.rate_signs]
        self._acceleration_bias = self._bias(self._truth.acceleration_bias_mps2)
        self._rate_bias = self._bias(self._truth.rate_bias_radps)

    def sense(self, state: BodyState, stamp_s: float) -> ImuSample:
        force, rate = state.at_imu or self._on_level_body(state)
        force = self._measure(force, self._acceleration_bias, self._truth.acceleration_noise_mps2, self._force_scales)
        rate = self._measure(rate, self._rate_bias, self._truth.rate_noise_radps, self._rate_scales)
        return ImuSample(stamp_s, force, (0.0, 0.0, 0.0) if "gyro_dead" in self._faults else rate)

    def _on_level_body(self, state: BodyState) -> tuple[Vector, Vector]:
        spin, spin_up = state.yaw_rate_radps**2, state.yaw_acceleration_radps2
        force = (
            state.acceleration_mps2 + state.climbing_mps2 - spin_up * self._left_m - spin * self._ahead_m,
            state.lateral_acceleration_mps2 + spin_up * self._ahead_m - spin * self._left_m,
            GRAVITY_MPS2,
        )
        # The road has no camber, so a car that turns on a hill also rolls.
        roll_radps = state.yaw_rate_radps * state.climbing_mps2 / GRAVITY_MPS2
        return force, (roll_radps, state.pitch_rate_radps, state.yaw_rate_radps)

    def _bias(self, size: float) -> Vector:
        x, y, z = (self._noise.choice((-size, size)) for _ in range(3))
        return x, y, z

    def _measure(self, vector: Vector, bias: Vector, noise: float, scales: Sequence[float]) -> Vector:
        x, y, z = self._mounting.to_sensor(vector)
        gauss = self._noise.gauss
        return (
            scales[0] * gauss(x + bias[0], noise),
            scales[1] * gauss(y + bias[1], noise),
            scales[2] * gauss(z + bias[2], noise),
        )
