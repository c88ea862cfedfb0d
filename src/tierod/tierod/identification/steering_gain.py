"""Puts a fitted steering gain into a vehicle file: into a servo's table, or the scale of the angle sensors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tierod.logs.driving import DrivingLog
from tierod.vehicle.description import Vehicle

SAME_OFFSET_RAD = 1e-5


def scaled_steering(vehicle: Vehicle, gain: float) -> dict[str, Any]:
    """By dotted key. A simulated car is defined relative to its file, so its hidden values move the other way."""
    if vehicle.steering.type == "torque":
        sensors = vehicle.simulation.torque_steering
        return {
            "steering.sensors.rad_per_count": vehicle.steering.sensors.rad_per_count * gain,
            "simulation.torque_steering.sensor_gain": sensors.sensor_gain * gain,
            "simulation.torque_steering.sensor_offset_rad": sensors.sensor_offset_rad * gain,
        }
    assert vehicle.servo_map
    servo = vehicle.simulation.servo
    return {
        "servo_map.angles_rad": [angle_rad * gain for angle_rad in vehicle.servo_map.angles_rad],
        "simulation.servo.gain": servo.gain / gain,
        "simulation.servo.bend_rad": servo.bend_rad / gain**2,
    }


def were_driven_with(logs: Sequence[DrivingLog], vehicle: Vehicle) -> bool:
    """A gain is relative to the file that drove. Each fit changes the offset, so that tells the files apart."""
    return all(
        "steering_offset_rad" in log.columns
        and not np.any(np.abs(log["steering_offset_rad"] - vehicle.steering.offset_rad) > SAME_OFFSET_RAD)
        for log in logs
    )
