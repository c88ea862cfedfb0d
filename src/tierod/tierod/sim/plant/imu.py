"""The simulated IMU: noisy, biased, off-centre, and turned as it is mounted."""

from random import Random

from tierod.records.hardware import ImuSample
from tierod.sim.plant.body import BodyState
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.description import Vehicle
from tierod.vehicle.mounting import Rotation, Vector


class NoisyImu:
    def __init__(self, vehicle: Vehicle, noise: Random) -> None:
        self._truth = vehicle.simulation.imu
        self._noise = noise
        self._ahead_m, self._left_m, _ = vehicle.imu_position_m
        self._mounting = Rotation(vehicle.imu.rotation_rad)
        self._acceleration_bias = self._bias(self._truth.acceleration_bias_mps2)
        self._rate_bias = self._bias(self._truth.rate_bias_radps)

    def sense(self, state: BodyState, stamp_s: float) -> ImuSample:
        felt, rate = state.at_imu or self._on_level_body(state)
        return ImuSample(
            stamp_s,
            self._measure(felt, self._acceleration_bias, self._truth.acceleration_noise_mps2),
            self._measure(rate, self._rate_bias, self._truth.rate_noise_radps),
        )

    def _on_level_body(self, state: BodyState) -> tuple[Vector, Vector]:
        spin, spin_up = state.yaw_rate_radps**2, state.yaw_acceleration_radps2
        felt = (
            state.acceleration_mps2 - spin_up * self._left_m - spin * self._ahead_m,
            state.lateral_acceleration_mps2 + spin_up * self._ahead_m - spin * self._left_m,
            GRAVITY_MPS2,
        )
        return felt, (0.0, 0.0, state.yaw_rate_radps)

    def _bias(self, size: float) -> Vector:
        x, y, z = (self._noise.choice((-size, size)) for _ in range(3))
        return x, y, z

    def _measure(self, vector: Vector, bias: Vector, noise: float) -> Vector:
        x, y, z = self._mounting.to_sensor(vector)
        gauss = self._noise.gauss
        return gauss(x + bias[0], noise), gauss(y + bias[1], noise), gauss(z + bias[2], noise)
