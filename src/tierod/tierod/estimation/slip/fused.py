"""The fused observer: an extended Kalman filter that predicts from the IMU and corrects by the wheels and a tyre model.

Its state is the velocity at the IMU, the sideways accelerometer's bias, and the logarithm of the friction.
Forces can be compared only once vibration is filtered out. So every signal goes through the same filter, and the state
is taken back to that filter's time by the IMU's own record of how the velocity has changed since.
"""

import math
from typing import Any, NamedTuple

from tierod.estimation.slip.combined_tyre import CREEP_MPS, tyre_force
from tierod.estimation.slip.kernel import Geometry, Kernel, Memory, Motion, Velocity, follow, tuple_for
from tierod.signals.filters import clamp
from tierod.vehicle.description import Description, Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.sections.slip import FusedSettings

Settings = tuple_for(FusedSettings)

# The memory: the state, the upper half of its covariance, both stages of the filter, and the rest.
VX, VY, BIAS, GRIP = range(4)
XX, XY, XB, XG, YY, YB, YG, BB, BG, GG = range(4, 14)
STAGE_1, STAGE_2 = 14, 21
AX, AY, YAW_RATE, STEERING, WHEEL, VX_THEN, VY_THEN = range(7)
LAGGED_STEERING, VIBRATION, SIDESLIP, SIZE = range(28, 32)

KNOWN_TYRES = {"front_noise": 0.2, "rear_noise": 0.2}
START_SLIP_RAD = 0.15
LARGEST_BIAS_MPS2 = 0.5
GRIP_RANGE = (-1.8, 0.7)
VIBRATION_MEMORY_S = 0.2


class Filtered(NamedTuple):
    """At the centre of gravity."""

    ax: float
    ay: float
    yaw_rate: float
    yaw_change: float
    steering: float
    wheel: float


def settings(vehicle: Description) -> Any:
    values = vehicle.slip.fused.model_dump()
    known = {"front_stiffness_per_rad": 10.0, "rear_stiffness_per_rad": 16.0, "friction": 1.0}
    # Of an unknown car's steered tyres a guess says little, so the rear ones lead.
    known |= {"front_noise": 0.45, "rear_noise": 0.12}
    if isinstance(vehicle, Vehicle):
        known |= KNOWN_TYRES
        chassis, tyres = vehicle.chassis, vehicle.tyres
        load_per_m = chassis.mass_kg * GRAVITY_MPS2 / chassis.wheelbase_m
        known["front_stiffness_per_rad"] = tyres.front_stiffness_n_per_rad / (load_per_m * chassis.cg_to_rear_m)
        known["rear_stiffness_per_rad"] = tyres.rear_stiffness_n_per_rad / (load_per_m * chassis.cg_to_front_m)
        known["friction"] = tyres.friction
    return Settings(**{key: known[key] if value is None else float(value) for key, value in values.items()})


def start(s: Any, car: Geometry, m: Memory, motion: Motion, afresh: bool) -> None:
    bias, grip = (0.0, 0.0) if afresh else (m[BIAS], m[GRIP])
    for index in range(SIZE):
        m[index] = 0.0
    speed = s.speed_gain * motion.speed_mps
    m[VX], m[BIAS], m[GRIP], m[LAGGED_STEERING] = speed, bias, grip, motion.steering_rad
    m[XX], m[YY], m[BB], m[GG] = 0.25, 0.01 + (START_SLIP_RAD * speed) ** 2, 0.02, s.friction_doubt**2
    for setup in (STAGE_1, STAGE_2):
        m[setup + AY], m[setup + YAW_RATE] = motion.yaw_rate_radps * speed, motion.yaw_rate_radps
        m[setup + STEERING], m[setup + WHEEL] = motion.steering_rad, speed


def step(s: Any, car: Geometry, m: Memory, motion: Motion, dt_s: float) -> Velocity:
    ax = s.ax_gain * (motion.ax_mps2 - s.imu_yaw_rad * motion.ay_mps2) - s.ax_offset_mps2
    ay = s.ay_gain * (motion.ay_mps2 + s.imu_yaw_rad * motion.ax_mps2) - s.ay_offset_mps2
    m[VIBRATION] = follow(m[VIBRATION], (ay - m[STAGE_2 + AY]) ** 2, dt_s, VIBRATION_MEMORY_S)
    _predict(s, m, ax, ay, motion.yaw_rate_radps, dt_s)
    m[LAGGED_STEERING] = follow(m[LAGGED_STEERING], motion.steering_rad, dt_s, s.steering_lag_s)
    yaw_rate_before = m[STAGE_2 + YAW_RATE]
    signals = (ax, ay, motion.yaw_rate_radps, m[LAGGED_STEERING], s.speed_gain * motion.speed_mps, 0.0, 0.0)
    share = dt_s / (dt_s + s.filter_s)
    first, second = STAGE_1, STAGE_2
    for signal in signals:
        m[first] = once = m[first] + share * (signal - m[first])
        m[second] += share * (once - m[second])
        first, second = first + 1, second + 1

    ahead_m, left_m = _imu_place(s, car)
    yaw_rate = m[STAGE_2 + YAW_RATE]
    yaw_change = (yaw_rate - yaw_rate_before) / dt_s
    seen = Filtered(
        m[STAGE_2 + AX] + yaw_change * left_m + yaw_rate**2 * ahead_m,
        m[STAGE_2 + AY] - m[BIAS] - yaw_change * ahead_m + yaw_rate**2 * left_m,
        yaw_rate,
        yaw_change,
        s.steering_gain * m[STAGE_2 + STEERING] + s.steering_offset_rad,
        m[STAGE_2 + WHEEL],
    )
    _correct_by_wheel(s, car, m, seen, dt_s)
    _correct_by_tyres(s, car, m, seen, dt_s)
    m[GRIP] = clamp(m[GRIP], GRIP_RANGE[0], GRIP_RANGE[1])

    forward, left = m[VX] + m[STAGE_1 + YAW_RATE] * left_m, m[VY] - m[STAGE_1 + YAW_RATE] * ahead_m
    sideslip = math.atan2(left, max(abs(forward), CREEP_MPS)) + s.sideslip_offset_rad
    m[SIDESLIP] = follow(m[SIDESLIP], sideslip, dt_s, s.smoothing_s)
    return Velocity(m[SIDESLIP], forward, left, m[YY], s.friction * math.exp(m[GRIP]))


def _imu_place(s: Any, car: Geometry) -> tuple[float, float]:
    wheelbase_m = car.front_m + car.rear_m
    return car.imu_ahead_m + s.imu_ahead * wheelbase_m, car.imu_left_m + s.imu_left * wheelbase_m


def _velocity_then(s: Any, car: Geometry, m: Memory, yaw_rate: float) -> tuple[float, float]:
    ahead_m, left_m = _imu_place(s, car)
    return m[VX] + m[STAGE_2 + VX_THEN] + yaw_rate * left_m, m[VY] + m[STAGE_2 + VY_THEN] - yaw_rate * ahead_m


def _predict(s: Any, m: Memory, ax: float, ay: float, yaw_rate: float, dt_s: float) -> None:
    gained_x = (ax + yaw_rate * m[VY]) * dt_s
    gained_y = (ay - m[BIAS] - yaw_rate * (m[VX] + gained_x / 2.0)) * dt_s
    m[VX] += gained_x
    m[VY] += gained_y
    for setup in (STAGE_1, STAGE_2):
        m[setup + VX_THEN] -= gained_x
        m[setup + VY_THEN] -= gained_y
    turn = yaw_rate * dt_s
    # The first two rows of F P, and then those times F transposed.
    xx, xy, xb, xg = m[XX] + turn * m[XY], m[XY] + turn * m[YY], m[XB] + turn * m[YB], m[XG] + turn * m[YG]
    yx, yy = m[XY] - turn * m[XX] - dt_s * m[XB], m[YY] - turn * m[XY] - dt_s * m[YB]
    yb, yg = m[YB] - turn * m[XB] - dt_s * m[BB], m[YG] - turn * m[XG] - dt_s * m[BG]
    m[XX], m[XY], m[YY] = xx + turn * xy, xy - turn * xx - dt_s * xb, yy - turn * yx - dt_s * yb
    m[XB], m[XG], m[YB], m[YG] = xb, xg, yb, yg
    shaking = s.vibration_noise**2 * m[VIBRATION]
    m[XX] += (s.ax_noise**2 + shaking) * dt_s
    m[YY] += (s.ay_noise**2 + shaking) * dt_s
    # The doubt must not grow for ever on a straight, or the first bend would throw the estimate.
    if m[BB] < LARGEST_BIAS_MPS2**2:
        m[BB] += s.bias_drift**2 * dt_s
    if m[GG] < s.friction_doubt**2:
        m[GG] += s.friction_drift**2 * dt_s


def _correct_by_wheel(s: Any, car: Geometry, m: Memory, seen: Filtered, dt_s: float) -> None:
    vx, _ = _velocity_then(s, car, m, seen.yaw_rate)
    spin = seen.wheel - vx
    error = spin - abs(vx) * seen.ax / (GRAVITY_MPS2 * s.spin_stiffness * math.exp(s.stiffness_exponent * m[GRIP]))
    noise = s.speed_noise**2 + (s.speed_distrust * error) ** 2 + (s.spin_distrust * spin) ** 2
    _update(m, (1.0, 0.0, 0.0, 0.0), error, noise / dt_s)


def _correct_by_tyres(s: Any, car: Geometry, m: Memory, seen: Filtered, dt_s: float) -> None:
    """Each axle's side force and the whole car's traction, all over its mass, are compared with the model's."""
    a, b, wheelbase = car.front_m, car.rear_m, car.front_m + car.rear_m
    vx, vy = _velocity_then(s, car, m, seen.yaw_rate)
    before = (m[VX], m[VY], m[BIAS], m[GRIP])
    friction = s.friction * math.exp(m[GRIP]) * (1.0 + clamp(s.left_grip * seen.ay / GRAVITY_MPS2, -0.5, 0.5))
    stiffer = math.exp(s.stiffness_exponent * m[GRIP])
    front_load = GRAVITY_MPS2 * clamp(b / wheelbase - s.load_transfer * seen.ax / GRAVITY_MPS2, 0.1, 0.9)
    rear_load = GRAVITY_MPS2 - front_load
    cos, sin = math.cos(seen.steering), math.sin(seen.steering)
    front_vy = vy + a * seen.yaw_rate
    along, across, stiffness = vx * cos + front_vy * sin, front_vy * cos - vx * sin, s.front_stiffness_per_rad * stiffer
    front = tyre_force(along, across, seen.wheel, stiffness, friction, s.front_spin_share, s.sharpness)
    across, stiffness = vy - b * seen.yaw_rate, s.rear_stiffness_per_rad * stiffer
    rear = tyre_force(vx, across, seen.wheel, stiffness, friction * s.rear_grip, s.rear_spin_share, s.sharpness)
    front_by_grip = front_load * (front.saturation + s.stiffness_exponent * (1.0 - front.saturation))
    rear_by_grip = rear_load * (rear.saturation + s.stiffness_exponent * (1.0 - rear.saturation))
    yawing = s.inertia_gain * car.inertia_per_kg * seen.yaw_change

    error = (a * seen.ay - yawing) / wheelbase - rear_load * rear.across
    slopes = (
        rear_load * rear.across_by_along,
        rear_load * rear.across_by_across,
        a / wheelbase,
        rear_by_grip * rear.across,
    )
    noise = s.rear_noise**2 + (s.slip_noise * slopes[VY] * vx) ** 2 + (s.saturation_distrust * rear.saturation) ** 2
    _update(m, slopes, error - _explained(m, before, slopes), noise / dt_s)

    error = (b * seen.ay + yawing) / wheelbase - front_load * (front.across * cos + front.along * sin)
    by_along, by_across = front_load * cos * front.across_by_along, front_load * cos * front.across_by_across
    slopes = (
        by_along * cos - by_across * sin,
        by_across * cos + by_along * sin,
        b / wheelbase,
        front_by_grip * cos * front.across,
    )
    noise = s.front_noise**2 + (s.slip_noise * by_across * vx) ** 2 + (s.saturation_distrust * front.saturation) ** 2
    noise += (s.scrub_distrust * seen.steering * seen.ax) ** 2
    _update(m, slopes, error - _explained(m, before, slopes), noise / dt_s)

    traction = s.traction_gain * (rear_load * rear.along + front_load * cos * front.along)
    by_vx = s.traction_gain * (rear_load * rear.along_by_along + front_load * cos * front.along_by_along)
    slopes = (by_vx, 0.0, 0.0, s.traction_gain * (rear_by_grip * rear.along + front_by_grip * cos * front.along))
    error = seen.ax - traction + front_load * front.across * sin
    noise = s.traction_noise**2 + (s.slip_noise * by_vx * vx) ** 2
    _update(m, slopes, error - _explained(m, before, slopes), noise / dt_s)


Four = tuple[float, float, float, float]


def _explained(m: Memory, before: Four, slopes: Four) -> float:
    """How much of an error the corrections since `before` have taken care of."""
    return (
        slopes[0] * (m[0] - before[0])
        + slopes[1] * (m[1] - before[1])
        + slopes[2] * (m[2] - before[2])
        + slopes[3] * (m[3] - before[3])
    )


def _update(m: Memory, slopes: Four, error: float, variance: float) -> None:
    """The Kalman update for one measurement, written out: loops would take three times as long."""
    by_x, by_y, by_bias, by_grip = slopes
    x = m[XX] * by_x + m[XY] * by_y + m[XB] * by_bias + m[XG] * by_grip
    y = m[XY] * by_x + m[YY] * by_y + m[YB] * by_bias + m[YG] * by_grip
    bias = m[XB] * by_x + m[YB] * by_y + m[BB] * by_bias + m[BG] * by_grip
    grip = m[XG] * by_x + m[YG] * by_y + m[BG] * by_bias + m[GG] * by_grip
    total = variance + x * by_x + y * by_y + bias * by_bias + grip * by_grip
    gain = x / total
    m[VX] += gain * error
    m[XX] -= gain * x
    m[XY] -= gain * y
    m[XB] -= gain * bias
    m[XG] -= gain * grip
    gain = y / total
    m[VY] += gain * error
    m[YY] -= gain * y
    m[YB] -= gain * bias
    m[YG] -= gain * grip
    gain = bias / total
    m[BIAS] += gain * error
    m[BB] -= gain * bias
    m[BG] -= gain * grip
    gain = grip / total
    m[GRIP] += gain * error
    m[GG] -= gain * grip


_HELPERS = (_imu_place, _velocity_then, _predict, _correct_by_wheel, _correct_by_tyres, _explained, _update)
KERNEL = Kernel(settings, SIZE, start, step, (clamp, follow, tyre_force, *_HELPERS))
