"""Dusil's nonlinear observer (4.17), corrected: kinematics, held by the wheels in bends and to zero on straights."""

import math
from typing import Any

from tierod.estimation.slip.combined_tyre import CREEP_MPS
from tierod.estimation.slip.kernel import Geometry, Kernel, Memory, Motion, Velocity, follow, tuple_for
from tierod.vehicle.description import Description
from tierod.vehicle.sections.slip import NonlinearSettings

Settings = tuple_for(NonlinearSettings)

# The memory. The velocity is the IMU's, so its accelerations need no correction for where it is mounted.
VX, VY, VY_VARIANCE, BIAS, YAW_RATE, STEERING, SIZE = range(7)

CHANGE_FILTER_S = 0.05
# For the uncertainty alone: how fast an unobserved lateral speed wanders, in m²/s³.
WANDERING = 0.1


def settings(vehicle: Description) -> Any:
    return Settings(*map(float, vehicle.slip.nonlinear.model_dump().values()))


def start(s: Any, car: Geometry, m: Memory, motion: Motion, afresh: bool) -> None:
    m[VX], m[VY], m[VY_VARIANCE] = speed_at_imu(car, motion), motion.yaw_rate_radps * car.imu_ahead_m, WANDERING
    m[YAW_RATE], m[STEERING] = motion.yaw_rate_radps, motion.steering_rad
    if afresh:
        m[BIAS] = 0.0


def step(s: Any, car: Geometry, m: Memory, motion: Motion, dt_s: float) -> Velocity:
    yaw_rate, speed = motion.yaw_rate_radps, speed_at_imu(car, motion)
    m[BIAS] = follow(m[BIAS], motion.ay_mps2 - yaw_rate * speed, dt_s, s.bias_time_s)  # (4.23)
    pull = s.straightening_per_s * _straightness(s, m, motion, dt_s)
    speed_gain, lateral_gain = s.speed_gain_per_s + s.cornering_speed_gain * abs(yaw_rate), s.lateral_gain * yaw_rate

    # Backward Euler, which unlike the thesis's forward Euler is stable at any yaw rate and any time step.
    known_x = m[VX] + dt_s * (motion.ax_mps2 + speed_gain * speed)
    known_y = m[VY] + dt_s * (motion.ay_mps2 - m[BIAS] + lateral_gain * speed + pull * yaw_rate * car.imu_ahead_m)
    a11, a12, a21, a22 = 1 + dt_s * speed_gain, -dt_s * yaw_rate, dt_s * (lateral_gain + yaw_rate), 1 + dt_s * pull
    determinant = a11 * a22 - a12 * a21
    m[VX], m[VY] = (known_x * a22 - a12 * known_y) / determinant, (a11 * known_y - a21 * known_x) / determinant

    settling_per_s = pull + yaw_rate * (lateral_gain + yaw_rate) / speed_gain
    m[VY_VARIANCE] = (m[VY_VARIANCE] + WANDERING * dt_s) / (1 + 2 * settling_per_s * dt_s)
    return at_centre(car, m[VX], m[VY], m[VY_VARIANCE], m[YAW_RATE])


def speed_at_imu(car: Geometry, motion: Motion) -> float:
    return motion.speed_mps - motion.yaw_rate_radps * car.imu_left_m


def at_centre(car: Geometry, vx: float, vy: float, variance: float, yaw_rate: float) -> Velocity:
    forward, left = vx + yaw_rate * car.imu_left_m, vy - yaw_rate * car.imu_ahead_m
    return Velocity(math.atan2(left, max(abs(forward), CREEP_MPS)), forward, left, variance, math.nan)


def _straightness(s: Any, m: Memory, motion: Motion, dt_s: float) -> float:
    """Equation (4.15), with a plus between its terms: 1 on a straight, and 0 in a bend or on the way into one."""
    m[YAW_RATE] = follow(m[YAW_RATE], motion.yaw_rate_radps, dt_s, CHANGE_FILTER_S)
    m[STEERING] = follow(m[STEERING], motion.steering_rad, dt_s, CHANGE_FILTER_S)
    yaw_change = (motion.yaw_rate_radps - m[YAW_RATE]) / CHANGE_FILTER_S
    steering_change = (motion.steering_rad - m[STEERING]) / CHANGE_FILTER_S
    distance2 = (m[YAW_RATE] / s.yaw_rate_width_radps) ** 2 + (yaw_change / s.yaw_change_width_radps2) ** 2
    distance2 += (m[STEERING] / s.steering_width_rad) ** 2 + (steering_change / s.steering_change_width_radps) ** 2
    return math.exp(-distance2 / 2)


KERNEL = Kernel(settings, SIZE, start, step, (follow, speed_at_imu, at_centre, _straightness))
