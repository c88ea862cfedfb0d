"""How a sensor is turned in the car."""

import math
from collections.abc import Sequence

Vector = tuple[float, float, float]


class Rotation:
    """Roll, pitch and yaw about fixed axes, as in URDF."""

    def __init__(self, roll_pitch_yaw_rad: Sequence[float]) -> None:
        sr, sp, sy = map(math.sin, roll_pitch_yaw_rad)
        cr, cp, cy = map(math.cos, roll_pitch_yaw_rad)
        self._sensor_axes = (
            (cy * cp, sy * cp, -sp),
            (cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
            (cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr),
        )
        self._car_axes = tuple(zip(*self._sensor_axes, strict=True))
        self._turned = any(roll_pitch_yaw_rad)

    def to_car(self, vector: Vector) -> Vector:
        return _project(vector, self._car_axes) if self._turned else vector

    def to_sensor(self, vector: Vector) -> Vector:
        return _project(vector, self._sensor_axes) if self._turned else vector


def quaternion(roll_pitch_yaw_rad: Sequence[float]) -> tuple[float, float, float, float]:
    """In the order x, y, z, w."""
    sr, sp, sy = (math.sin(each / 2) for each in roll_pitch_yaw_rad)
    cr, cp, cy = (math.cos(each / 2) for each in roll_pitch_yaw_rad)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )


def _project(vector: Vector, axes: Sequence[Sequence[float]]) -> Vector:
    x, y, z = vector
    a, b, c = axes
    return a[0] * x + a[1] * y + a[2] * z, b[0] * x + b[1] * y + b[2] * z, c[0] * x + c[1] * y + c[2] * z
