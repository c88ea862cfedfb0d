"""`tierod identify steering`: from a logged angle or a servo's command to the wheels' true angle."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tierod.errors import InputError
from tierod.identification.cornering import prepare
from tierod.identification.result import Fit
from tierod.identification.turning import CURE, Turning, fit_turning
from tierod.logs.driving import DrivingLog
from tierod.vehicle.description import Description
from tierod.vehicle.simulation import VehicleFile

SAME_OFFSET_RAD = 1e-5
LARGEST_OFFSET_ERROR_DEG = 0.25
LARGEST_TABLE_ERROR_DEG = 1.0
# A logged angle whose gain is further from 1 than this is not the wheels' angle.
LARGEST_GAIN_FACTOR = 1.5
LARGEST_GAIN_ERROR = 0.02


def scaled_steering(vehicle: VehicleFile, gain: float) -> dict[str, Any]:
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


def were_driven_with(logs: Sequence[DrivingLog], vehicle: VehicleFile) -> bool:
    """A gain is relative to the file that drove. Each fit changes the offset, so that tells the files apart."""
    return all(
        "steering_offset_rad" in log.columns
        and not np.any(np.abs(log["steering_offset_rad"] - vehicle.steering.offset_rad) > SAME_OFFSET_RAD)
        for log in logs
    )


def identify_steering(logs: Sequence[DrivingLog], vehicle: Description) -> Fit:
    turning = fit_turning(prepare(logs, vehicle), vehicle)
    turning.require_agreement()
    values, lines = _servo_table(turning) if len(turning.commands) else _offset_and_gain(turning, logs, vehicle)
    source = "found with it" if turning.understeer_error is not None else "assumed, as the speed hardly varies"
    lines += [
        f"Delay: {turning.delay_s:.2f} s",
        f"Understeer: {turning.understeer_s2_per_m2:.3g} s²/m², {source}",
        turning.score,
    ]
    return Fit(values, lines, lambda figure: _draw(figure, turning))


def _offset_and_gain(
    turning: Turning, logs: Sequence[DrivingLog], vehicle: Description
) -> tuple[dict[str, Any], list[str]]:
    (at_zero, gain), error_deg = turning.steering, np.degrees(turning.steering_error[0])
    if not 1 / LARGEST_GAIN_FACTOR < gain < LARGEST_GAIN_FACTOR:
        raise InputError(
            f"the wheels turn {gain:.3g} times as far as steering_rad says. Check the wheelbase, or correct the log "
            f"with --map 'steering_rad=COLUMN*{gain:.3g}', or fit a table with --map servo=COLUMN."
        )
    if error_deg > LARGEST_OFFSET_ERROR_DEG:
        raise InputError(f"these logs tell the offset only to ±{error_deg:.2f}°. {CURE}")
    offset_rad, scaled = float(at_zero), dict[str, Any]()
    if not isinstance(vehicle, VehicleFile) or vehicle.steering.type == "stepper":
        # The gain stays as it is, so this is the offset with which a command of zero runs straight.
        offset_rad /= float(gain)
        fate = "It is not stored: if it is not near 1, measure the linkage, the wheelbase and the wheels' radius again."
    elif not were_driven_with(logs, vehicle):
        fate = "It is not stored, as these logs were not driven with this vehicle file. Drive with it, and fit again."
    elif turning.understeer_error is None or turning.steering_error[1] > LARGEST_GAIN_ERROR:
        fate = f"It is too uncertain to store. {CURE}"
    else:
        scaled = scaled_steering(vehicle, float(gain))
        fate = f"It is now part of {next(iter(scaled))}. Drive with the new file before you fit anything else."
    return {"steering.offset_rad": offset_rad, **scaled}, [
        f"Offset: {np.degrees(offset_rad):+.3f}° ± {error_deg:.3f}°",
        f"Gain: {gain:.3f} ± {turning.steering_error[1]:.3f}. {fate}",
    ]


def _servo_table(turning: Turning) -> tuple[dict[str, Any], list[str]]:
    angles_rad, errors_deg = np.arctan(turning.steering), np.degrees(turning.steering_error)
    steps = np.diff(angles_rad)
    if errors_deg.max() > LARGEST_TABLE_ERROR_DEG or not (np.all(steps > 0) or np.all(steps < 0)):
        raise InputError(f"these logs leave parts of the servo's range unknown. {CURE}")
    order = np.argsort(angles_rad)
    table = {"commands": turning.commands.tolist(), "angles_rad": angles_rad.tolist(), "delay_s": turning.delay_s}
    rows = zip(turning.commands, np.degrees(angles_rad), errors_deg, strict=True)
    return {f"servo_map.{key}": value for key, value in table.items()}, [
        *(f"Servo {command:9.4g}: {angle:+6.2f}° ± {error:.2f}°" for command, angle, error in rows),
        f"Straight ahead: {np.interp(0.0, angles_rad[order], turning.commands[order]):.5g}",
    ]


def _draw(figure: Any, turning: Turning) -> None:
    above, below = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": (2, 1)})
    if len(turning.commands):
        logged, points, tangents, label = turning.logged, turning.commands, turning.steering, "servo command"
    else:
        logged, label = np.degrees(turning.logged), "logged angle (°)"
        points = np.linspace(logged.min(), logged.max())
        tangents = turning.steering[0] + turning.steering[1] * np.tan(np.radians(points))
    above.plot(logged, np.degrees(turning.angle_rad), ".", color="0.6", markersize=3, label="from the car's path")
    above.plot(points, np.degrees(np.arctan(tangents)), label="fit")
    above.set(title="Steering", ylabel="true angle (°)")
    above.legend()
    below.plot(logged, np.degrees(turning.left_out_rad), ".", markersize=2)
    below.set(xlabel=label, ylabel="error on data left out (°)")
    for axes in (above, below):
        axes.grid(alpha=0.3)
