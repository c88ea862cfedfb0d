"""Roll and pitch of a car, whose own acceleration would pass for a tilt."""

import math

from tierod.estimation.imu_filters import follow, lag_share
from tierod.files.models import plain
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import larger, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, SteadyCornering
from tierod.vehicle.models.mounting import Vector

SMOOTHING_S = 0.2
MOVING_S, STANDING_S = 2.0, 0.7
SLIDING_RADPS = 0.003
"""How fast the accelerometer may correct the tilt while the wheels do not tell how the car moves."""


class OwnMotion:
    """What the wheels and the steering say that the IMU should feel, beside what it does feel, equally delayed."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._ahead_m, self._left_m, _ = vehicle.imu_position_m
        self._offset_m, self._lag_s = vehicle.encoder_offset_m, vehicle.wheel_encoder.time_constant_s
        self._gentle_mps2 = 0.5 * vehicle.tyres.friction * GRAVITY_MPS2
        self._measured: Vector = (0.0, 0.0, 0.0)
        self._turning: Vector = (0.0, 0.0, 0.0)
        self._last_radps = self._late_radps = self._late_mps = self._age_s = 0.0
        self.measured_mps2: Vector = (0.0, 0.0, 0.0)
        self.own_mps2: Vector = (0.0, 0.0, 0.0)
        self.speed_mps = self.steered_radps = 0.0
        self.gentle = self.gripping = False

    def update(self, force: Vector, yaw_radps: float, wheel_mps: float, steering_rad: float, dt_s: float) -> None:
        first = not self._age_s
        self._age_s += dt_s
        late = larger(lag_share(dt_s, self._lag_s), dt_s / self._age_s)
        smooth = larger(lag_share(dt_s, SMOOTHING_S), dt_s / self._age_s)
        self._late_radps += late * (yaw_radps - self._late_radps)
        late_mps = wheel_mps + self._late_radps * self._offset_m if wheel_mps else 0.0
        speeding_up = 0.0 if first else (late_mps - self._late_mps) / dt_s
        spin_up = 0.0 if first else (yaw_radps - self._last_radps) / dt_s
        self._late_mps, self._last_radps = late_mps, yaw_radps
        self.speed_mps = speed = late_mps + self._lag_s * self.own_mps2[0] if wheel_mps else 0.0
        self.steered_radps = speed * self._cornering.curvature(steering_rad, speed)
        left_mps = speed * self._cornering.rear_slip(yaw_radps / speed, speed) if speed else 0.0
        turning = (
            -yaw_radps * (left_mps + yaw_radps * self._ahead_m) - spin_up * self._left_m,
            yaw_radps * (speed - yaw_radps * self._left_m) + spin_up * self._ahead_m,
            0.0,
        )
        self._measured, self._turning = follow(self._measured, force, late), follow(self._turning, turning, late)
        self.measured_mps2 = follow(self.measured_mps2, self._measured, smooth)
        self.own_mps2 = follow(self.own_mps2, (self._turning[0] + speeding_up, self._turning[1], 0.0), smooth)
        self.gentle = (
            larger(math.hypot(self.measured_mps2[0], self.measured_mps2[1]), abs(speed * self.steered_radps))
            < self._gentle_mps2
        )
        obeys = abs(yaw_radps - self.steered_radps) < 0.05 + 0.4 * abs(self.steered_radps)
        self.gripping = self.gentle and obeys and abs(self.own_mps2[0]) < self._gentle_mps2


class Attitude:
    """Keeps the upward direction in the car's axes. The gyroscope turns it, and gravity pulls it back."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._imu = plain(vehicle.imu)
        self._trusted_s = 0.0
        self._yaw_rad = 0.0
        self.up: Vector = (0.0, 0.0, 1.0)

    def update(self, rate: Vector, motion: OwnMotion | None, dt_s: float) -> None:
        (x, y, z), (p, q, r) = self.up, rate
        self._yaw_rad = wrap_angle(self._yaw_rad + dt_s * (q * y + r * z) / larger(y * y + z * z, 0.01))
        up = _unit(x + dt_s * (r * y - q * z), y + dt_s * (p * z - r * x), z + dt_s * (q * x - p * y))
        if motion:
            measured, own = motion.measured_mps2, motion.own_mps2
            measured = _unit(measured[0] - own[0], measured[1] - own[1], measured[2])
            up = follow(up, measured, smaller(1.0, self._pull(larger(math.dist(up, measured), 1e-9), motion, dt_s)))
        self.up = up

    @property
    def angles_rad(self) -> Vector:
        """Roll, pitch and yaw. The yaw starts at zero, and drifts."""
        x, y, z = self.up
        return math.atan2(y, z), math.atan2(-x, math.hypot(y, z)), self._yaw_rad

    def _pull(self, error_rad: float, motion: OwnMotion, dt_s: float) -> float:
        if motion.speed_mps and not motion.gripping:
            return dt_s * min(1 / MOVING_S, SLIDING_RADPS / error_rad)
        self._trusted_s += dt_s
        if self._trusted_s < STANDING_S:
            return dt_s / self._trusted_s
        if self._imu.filter == "madgwick":
            # His normalised gradient step turns the estimate towards gravity at twice the gain, whatever the error.
            return 2 * self._imu.madgwick_gain_radps * dt_s / error_rad
        return dt_s / (MOVING_S if motion.speed_mps else STANDING_S)


def _unit(x: float, y: float, z: float) -> Vector:
    size = math.hypot(x, y, z)
    return (x / size, y / size, z / size) if size else (0.0, 0.0, 1.0)
