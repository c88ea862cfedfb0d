"""How a car's path follows from its steering: Stephens's (1.7), with understeer. `steering` and `understeer` fit it.

tan δ = Lκ + K·L·a, with κ the yaw rate over the speed and a the lateral acceleration. It is linear in its unknowns.
"""

from dataclasses import dataclass

import numpy as np

from tierod.errors import InputError
from tierod.identification.cornering import (
    DELAYS_ROWS,
    FOLDS,
    STEP_S,
    Array,
    Cornering,
    Mask,
    jackknife_error,
    rms,
    seconds,
)
from tierod.signals.smoothing import smooth
from tierod.vehicle.description import Description, Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, SteadyCornering

CURE = "Drive circles both ways round at several speeds: --follower circles."
LARGEST_GRIP_SHARE = 0.5
LARGEST_MISFIT = 0.3
LEAST_EACH_WAY_S = 3.0
TURNING_RAD = 0.005
# Fast and slow bends must differ by this factor in speed, or understeer looks like another steering ratio.
LEAST_SPEED_SPREAD = 1.3
SETTLING_S = 0.3
SERVO_POINTS = 7


@dataclass(frozen=True)
class Turning:
    commands: Array
    """For a servo, where `steering` holds."""
    steering: Array
    """For a servo, tan δ at `commands`. For a logged angle, tan δ at zero and its gain."""
    steering_error: Array
    understeer_s2_per_m2: float
    understeer_error: float | None
    """None if the logs could not tell the understeer, so that the vehicle's own was assumed."""
    delay_s: float
    logged: Array
    """This and the rest are by sample."""
    angle_rad: Array
    """The true angle that the car's path shows."""
    lateral_mps2: Array
    extra_rad: Array
    """What was steered beyond the geometry, less what the engine and the yaw inertia account for."""
    fitted_extra_rad: Array
    left_out_rad: Array
    """The error of a fit that did not see the sample."""

    def require_agreement(self) -> None:
        if not rms(self.left_out_rad) < LARGEST_MISFIT * rms(self.angle_rad):
            raise InputError(f"the steering does not explain the car's path. {self.score} {CURE}")

    @property
    def score(self) -> str:
        error_deg, size_deg = np.degrees(rms(self.left_out_rad)), np.degrees(rms(self.angle_rad))
        return f"On data left out, the angle is off by {error_deg:.3f}° (RMS), in bends of {size_deg:.2f}°."


def fit_turning(data: Cornering, vehicle: Description, largest_rad: float = 1.0) -> Turning:
    """It uses bends within half the grip that need no more steering than `largest_rad`."""
    wheelbase_m, grip_mps2 = vehicle.chassis.wheelbase_m, (vehicle.tyres.friction or 1.0) * GRAVITY_MPS2
    servo = data.has("servo")
    if not servo and not data.has("steering_rad"):
        raise InputError("the logs have no steering_rad and no servo. Name one with --map steering_rad=COLUMN.")
    source = data["servo" if servo else "steering_rad"]
    speed_mps = np.where(data.moving, data["speed_mps"], np.nan)
    geometric, lateral_mps2 = wheelbase_m * data["yaw_rate_radps"] / speed_mps, data["yaw_rate_radps"] * speed_mps
    used = (np.abs(lateral_mps2) < LARGEST_GRIP_SHARE * grip_mps2) & (np.abs(geometric) < np.tan(largest_rad))
    used &= ~(np.abs(np.gradient(speed_mps, STEP_S)) > 0.25 * grip_mps2)
    for shift in DELAYS_ROWS:
        used &= np.isfinite(np.roll(source, shift))
    # A burst of drive on one wheel upsets the balance by more than the understeer, and not in proportion.
    bursts = data["drive_moment_nm" if isinstance(vehicle, Vehicle) else "throttle"]
    undisturbed = used & (smooth(np.abs(np.nan_to_num(bursts)), 2 * SETTLING_S / STEP_S) == 0)
    if seconds(undisturbed) > seconds(used) / 3:
        used = undisturbed
    _require_both_ways(geometric, used, data, source)
    geometric, lateral_mps2, folds = geometric[used], lateral_mps2[used], data.folds[used]

    # A brush tyre's slip grows faster than its force, which would pass for more understeer.
    as_if_linear_mps2 = np.sign(lateral_mps2) * 3 * grip_mps2 * (1 - np.cbrt(1 - np.abs(lateral_mps2) / grip_mps2))
    per_understeer = wheelbase_m * as_if_linear_mps2
    slow_mps, fast_mps = np.percentile(speed_mps[used][np.abs(geometric) > TURNING_RAD], [10, 90])
    tells = fast_mps > LEAST_SPEED_SPREAD * slow_mps
    assumed = 0.0 if tells else _believed_understeer(vehicle)
    target = geometric + assumed * per_understeer + _turned_wheel_term(vehicle, geometric, as_if_linear_mps2)
    others = [per_understeer * tells, data["yaw_acceleration_radps2"][used], data["drive_moment_nm"][used]]
    lowest, highest = np.percentile(source[used], [1, 99])
    commands = np.linspace(lowest, highest, SERVO_POINTS if servo else 0)

    def terms_at(shift: int) -> Array:
        logged = np.roll(source, shift)[used]
        own = _hats(logged, commands) if servo else [np.ones(len(logged)), np.tan(logged)]
        return np.column_stack([*own, *(-each for each in others)])

    shift = min(DELAYS_ROWS, key=lambda shift: rms(terms_at(shift) @ _solve(terms_at(shift), target) - target))
    terms = terms_at(shift)
    found = _solve(terms, target)
    trials = np.array([_solve(terms[folds != fold], target[folds != fold]) for fold in range(FOLDS)])
    errors, count = jackknife_error(trials), terms.shape[1] - len(others)
    understeer = float(found[count]) + assumed
    steered, misfit = terms[:, :count] @ found[:count], terms @ found - target
    return Turning(
        commands,
        found[:count],
        errors[:count],
        understeer,
        float(errors[count]) if tells else None,
        shift * STEP_S,
        np.roll(source, shift)[used],
        np.arctan(steered - misfit),
        lateral_mps2,
        understeer * per_understeer + misfit,
        understeer * per_understeer,
        ((terms * trials[folds]).sum(axis=1) - target) / (1 + steered**2),
    )


def _require_both_ways(geometric: Array, used: Mask, data: Cornering, source: Array) -> None:
    for side, name in ((1, "left"), (-1, "right")):
        bends = used & (side * geometric > TURNING_RAD)
        if seconds(bends) < LEAST_EACH_WAY_S or len(np.unique(data.folds[bends])) < 2:
            raise InputError(
                f"the logs have {seconds(bends):.1f} s of gentle bends to the {name}, "
                f"and {LEAST_EACH_WAY_S:g} s are needed. {CURE}"
            )
    if np.ptp(np.percentile(source[used], [1, 99])) < 1e-6:
        raise InputError("the logged steering does not move while the car turns. Check its column, or use --map.")


def _believed_understeer(vehicle: Description) -> float:
    if isinstance(vehicle, Vehicle):
        return SteadyCornering(vehicle.chassis, vehicle.tyres).understeer_s2_per_m2
    return vehicle.tyres.understeer_s2_per_m2 or 0.0


def _turned_wheel_term(vehicle: Description, geometric: Array, lateral_mps2: Array) -> Array:
    """A turned wheel's force and slip count askew. This is small, but so is the understeer of a balanced car."""
    chassis, stiffness = vehicle.chassis, vehicle.tyres.front_stiffness_n_per_rad or np.inf
    front_slip = chassis.mass_kg * chassis.cg_to_rear_m / chassis.wheelbase_m * lateral_mps2 / stiffness
    return 1.5 * geometric**2 * front_slip


def _hats(values: Array, points: Array) -> list[Array]:
    """The weights of each point in a table's straight lines, which go on beyond its ends."""
    place = (values - points[0]) / (points[1] - points[0])
    below = np.clip(np.floor(place), 0, len(points) - 2)
    share = place - below
    return [(below == index) * (1 - share) + (below == index - 1) * share for index in range(len(points))]


def _solve(terms: Array, target: Array) -> Array:
    return np.asarray(np.linalg.lstsq(terms, target, rcond=None)[0], dtype=np.float64)
