"""Dusil's kinematic extended Kalman filter (4.26), corrected. Where it is blind, the nonlinear observer sees for it."""

from typing import Any

from tierod.estimation.slip import nonlinear
from tierod.estimation.slip.kernel import Geometry, Kernel, Memory, Motion, Velocity, tuple_for
from tierod.vehicle.description import Description
from tierod.vehicle.sections.slip import EkfSettings, NonlinearSettings


class _Both(EkfSettings, NonlinearSettings):
    """One set of settings serves this filter and the observer inside it."""


Settings = tuple_for(_Both)

# The memory follows the nonlinear observer's.
VX, VY, XX, XY, YY, SIZE = range(nonlinear.SIZE, nonlinear.SIZE + 6)


def settings(vehicle: Description) -> Any:
    values = vehicle.slip.nonlinear.model_dump() | vehicle.slip.ekf.model_dump()
    return Settings(**{key: float(value) for key, value in values.items()})


def start(s: Any, car: Geometry, m: Memory, motion: Motion, afresh: bool) -> None:
    nonlinear.start(s, car, m, motion, afresh)
    m[VX], m[VY], m[XX], m[XY], m[YY] = m[nonlinear.VX], m[nonlinear.VY], 0.25, 0.0, m[nonlinear.VY_VARIANCE]


def step(s: Any, car: Geometry, m: Memory, motion: Motion, dt_s: float) -> Velocity:
    nonlinear.step(s, car, m, motion, dt_s)
    turn = motion.yaw_rate_radps * dt_s
    vx = m[VX] + turn * m[VY] + motion.ax_mps2 * dt_s
    vy = m[VY] - turn * (m[VX] + vx) / 2 + (motion.ay_mps2 - m[nonlinear.BIAS]) * dt_s
    # Φ = I + A·T. The gyroscope's noise enters through (vy, −vx).
    turning = s.yaw_rate_noise**2 * dt_s
    xx = m[XX] + 2 * turn * m[XY] + turn**2 * m[YY] + s.ax_noise**2 * dt_s + turning * vy * vy
    xy = m[XY] * (1 - turn**2) + turn * (m[YY] - m[XX]) - turning * vx * vy
    yy = m[YY] - 2 * turn * m[XY] + turn**2 * m[XX] + s.ay_noise**2 * dt_s + turning * vx * vx
    if abs(m[nonlinear.YAW_RATE]) < s.least_yaw_rate_radps:
        vy, xy, yy = m[nonlinear.VY], 0.0, m[nonlinear.VY_VARIANCE]

    error, total = nonlinear.speed_at_imu(car, motion) - vx, xx + s.speed_noise**2 / dt_s
    m[VX], m[VY] = vx + xx / total * error, vy + xy / total * error
    m[XX], m[XY], m[YY] = xx - xx * xx / total, xy - xx * xy / total, yy - xy * xy / total
    return nonlinear.at_centre(car, m[VX], m[VY], m[YY], m[nonlinear.YAW_RATE])


KERNEL = Kernel(settings, SIZE, start, step, (nonlinear.start, nonlinear.step, *nonlinear.KERNEL.helpers))
