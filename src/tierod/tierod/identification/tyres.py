"""`tierod identify tyres`: each axle's side force against its slip angle, by Stephens's (2.7) to (2.10)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tierod.errors import InputError
from tierod.identification.cornering import DELAYS_ROWS, STEP_S, Array, Cornering, Mask, prepare, seconds
from tierod.identification.result import Fit
from tierod.identification.tyre_curves import Axle, Curve, fit_brush, fit_pacejka
from tierod.logs.driving import REFERENCE, DrivingLog
from tierod.vehicle.description import Description
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

CURE = "Drive a ramp steer, fast enough for the tyres to let go: --follower ramp_steer with a high --speed."
BEND_MPS2, LEAST_BENDS_S = 1.0, 5.0
# Harder pulling or braking takes grip that the side force is then short of.
LARGEST_PULL_MPS2 = 2.5
LARGEST_SLIP_RAD = 0.6
LARGEST_ERROR, LARGEST_MISFIT = 0.15, 0.5
# The friction is a guess unless the force has come this near it.
LEAST_GRIP_SHARE = 0.8
MOST_SAMPLES = 20_000


def identify_tyres(logs: Sequence[DrivingLog], vehicle: Description) -> Fit:
    data = prepare(logs, vehicle)
    values: dict[str, Any] = {}
    axles, delay_s = _axles(data, vehicle)
    lines, frictions = [f"The wheels follow the logged steering by {delay_s:.2f} s."], []
    drawn: list[tuple[Axle, dict[str, Curve]]] = []
    for axle in axles:
        brush = fit_brush(axle)
        (stiffness, friction, _), (stiffness_error, friction_error, _) = brush.values, brush.errors
        if not (stiffness_error < LARGEST_ERROR * stiffness and brush.left_out < LARGEST_MISFIT):
            raise InputError(
                f"the {axle.name} axle's force does not follow its slip angle: the stiffness is uncertain by "
                f"{stiffness_error / stiffness:.0%}, and the force is off by {brush.left_out:.0%} on data left out. "
                f"Check the signs of steering_rad and {REFERENCE}. {CURE}"
            )
        values[f"tyres.{axle.name}_stiffness_n_per_rad"] = float(stiffness * axle.load_n)
        lines.append(
            f"{axle.name.capitalize()} stiffness: {stiffness * axle.load_n:.0f} ± {stiffness_error * axle.load_n:.0f}"
            f" N/rad, or {stiffness:.1f} times the axle's load"
        )
        curves, reached = {"brush": brush}, np.percentile(np.abs(axle.force / axle.load), 99)
        if reached > LEAST_GRIP_SHARE * friction and friction_error < LARGEST_ERROR * friction:
            frictions.append(float(friction))
            curves["Pacejka"] = fit_pacejka(axle, brush)
            factors = dict(zip(("b_per_rad", "c", "d", "e"), curves["Pacejka"].values.tolist(), strict=False))
            values |= {f"tyres.{axle.name}_pacejka.{key}": value for key, value in factors.items()}
            lines.append(f"  friction: {friction:.3f} ± {friction_error:.3f}")
            lines.append(f"  Pacejka: {', '.join(f'{key} {value:.3g}' for key, value in factors.items())}")
        else:
            lines.append(f"  friction: at least {reached:.2f}. The axle stayed too far from its limit to tell more.")
        scores = ", ".join(f"{name} {curve.left_out:.1%}" for name, curve in curves.items())
        lines.append(f"  error of the force on data left out: {scores}")
        drawn.append((axle, curves))
    if frictions:
        values["tyres.friction"] = min(frictions)
        lines.append(f"Friction: {min(frictions):.3f}, of the axle that lets go first")
    else:
        lines.append(f"The friction is left as it was, and Pacejka's model is not fitted. {CURE}")
    lines.append(
        f"A log shows only stiffness over mass. These figures take the mass as {vehicle.chassis.mass_kg:g} kg, "
        "and are off by as much as that is: weigh the car."
    )
    return Fit(values, lines, lambda figure: _draw(figure, drawn))


def _axles(data: Cornering, vehicle: Description) -> tuple[list[Axle], float]:
    """The axles, and the delay of the wheels behind the logged steering."""
    chassis, (ahead_m, left_m, _) = vehicle.chassis, vehicle.imu_position_m
    front_m, rear_m, weight_n = chassis.cg_to_front_m, chassis.cg_to_rear_m, chassis.mass_kg * GRAVITY_MPS2
    rate, spin_up = data["yaw_rate_radps"], data["yaw_acceleration_radps2"]
    ax = data["ax_mps2"] + spin_up * left_m + rate**2 * (ahead_m - rear_m)
    ay = data["ay_mps2"] - spin_up * (ahead_m - rear_m) + rate**2 * left_m
    speed_mps, steering_rad = (
        np.where(data.moving, data["speed_mps"], np.nan),
        data["steering_rad"] + vehicle.steering.offset_rad,
    )
    if not data.has(REFERENCE):
        hardest = np.percentile(np.append(np.abs(ay[data.moving & np.isfinite(ay)]), 0.0), 99) / GRAVITY_MPS2
        raise InputError(
            f"the logs have no {REFERENCE}, so the tyres' slip angles are unknown. Without it they tell only that the "
            f"friction is at least {hardest:.2f}, and the balance of the axles: tierod identify understeer. "
            f"Measure side-slip, or name it with --map {REFERENCE}=COLUMN."
        )
    turning_nm = chassis.inertia_kgm2 * spin_up - data["drive_moment_nm"]
    front_n = (chassis.mass_kg * rear_m * ay + turning_nm) / chassis.wheelbase_m
    rear_n = (chassis.mass_kg * front_m * ay - turning_nm) / chassis.wheelbase_m
    course_rad = np.arctan(np.tan(data[REFERENCE]) + front_m * rate / speed_mps)
    shift = _steering_delay_rows(steering_rad, course_rad, front_n)
    steering_rad = np.roll(steering_rad, shift)
    front_rad, front_n = steering_rad - course_rad, front_n / np.cos(steering_rad)
    rear_rad = -np.arctan(np.tan(data[REFERENCE]) - rear_m * rate / speed_mps)
    used = (np.maximum(np.abs(front_rad), np.abs(rear_rad)) < LARGEST_SLIP_RAD) & np.isfinite(front_n)
    used &= np.abs(ax) < LARGEST_PULL_MPS2
    _require_bends(used & (np.abs(ay) > BEND_MPS2))
    rows = np.flatnonzero(used)[:: 1 + used.sum() // MOST_SAMPLES]
    moved_m = chassis.height_m * ax[rows] / GRAVITY_MPS2
    return [
        Axle(name, load_n, slip[rows], force[rows] / load_n, np.maximum(1 + shift_m / lever_m, 0.1), data.folds[rows])
        for name, slip, force, lever_m, shift_m in (
            ("front", front_rad, front_n, rear_m, -moved_m),
            ("rear", rear_rad, rear_n, front_m, moved_m),
        )
        for load_n in [weight_n * lever_m / chassis.wheelbase_m]
    ], shift * STEP_S


def _steering_delay_rows(steering_rad: Array, course_rad: Array, force_n: Array) -> int:
    """The delay that brings force and slip nearest to one curve. With any other, they go round a loop."""
    slips_rad = np.array([np.roll(steering_rad, shift) - course_rad for shift in DELAYS_ROWS])
    known = np.isfinite(slips_rad).all(axis=0) & np.isfinite(force_n)

    def scatter(shift: int) -> float:
        return float(np.abs(np.diff(force_n[known][np.argsort(slips_rad[shift, known])])).sum())

    return min(DELAYS_ROWS, key=scatter)


def _require_bends(bends: Mask) -> None:
    if seconds(bends) < LEAST_BENDS_S:
        raise InputError(
            f"the logs have {seconds(bends):.1f} s of bends above {BEND_MPS2:g} m/s² at a steady speed, "
            f"and {LEAST_BENDS_S:g} s are needed. {CURE}"
        )


def _draw(figure: Any, drawn: list[tuple[Axle, dict[str, Curve]]]) -> None:
    for axes, (axle, curves) in zip(figure.subplots(1, 2, sharey=True), drawn, strict=True):
        axes.plot(np.degrees(axle.slip_rad), axle.force, ".", color="0.6", markersize=2, label="measured")
        slip_rad = np.linspace(axle.slip_rad.min(), axle.slip_rad.max(), 200)
        for name, curve in curves.items():
            axes.plot(np.degrees(slip_rad), curve.model(curve.values, slip_rad, np.ones(200)), label=name)
        axes.set(title=f"{axle.name.capitalize()} axle", xlabel="slip angle (°)", ylabel="side force over load")
        axes.legend()
        axes.grid(alpha=0.3)
