"""Fits the brush model and Pacejka's to one axle's side force and slip angle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from tierod.identification.cornering import FOLDS, Array, jackknife_error, rms

# Errors beyond this share of the axle's load count less, as kerbs and bumps make them.
OUTLIER = 0.05


@dataclass(frozen=True)
class Axle:
    """By sample. Forces are over the axle's load at rest, and have the sign of the slip."""

    name: str
    load_n: float
    slip_rad: Array
    force: Array
    load: Array
    folds: NDArray[np.int64]


Model = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True)
class Curve:
    model: Model
    values: Array
    """The model's own, and last the offset of the slip angle."""
    errors: Array
    left_out: float
    """The RMS error of fits that did not see the samples, over the RMS force."""


def brush(values: Array, slip_rad: Array, load: Array) -> Array:
    """Stephens's (2.14). The values are the stiffness over the load at rest, and the friction."""
    stiffness, friction, offset_rad = values
    sliding = np.clip(stiffness * np.tan(slip_rad - offset_rad) / (3 * friction * load), -1, 1)
    force: Array = friction * load * np.sign(sliding) * (1 - (1 - np.abs(sliding)) ** 3)
    return force


def pacejka(values: Array, slip_rad: Array, load: Array) -> Array:
    b, c, d, e, offset_rad = values
    scaled = b * (slip_rad - offset_rad) / load
    force: Array = d * load * np.sin(c * np.arctan(scaled - e * (scaled - np.arctan(scaled))))
    return force


def fit_brush(axle: Axle) -> Curve:
    start = [np.clip(rms(axle.force) / rms(axle.slip_rad), 1, 200), np.clip(np.abs(axle.force).max(), 0.1, 2.5), 0.0]
    return _fit(brush, axle, start, [0.1, 0.05, -0.1], [300, 3, 0.1])


def fit_pacejka(axle: Axle, brush_curve: Curve) -> Curve:
    stiffness, friction, offset_rad = brush_curve.values
    # With a shape factor near 1 the curve never peaks, and d would no longer be the friction.
    start = [stiffness / (1.4 * friction), 1.4, friction, 0.0, offset_rad]
    return _fit(pacejka, axle, start, [0.01, 1.3, 0.05, -5, -0.1], [5000, 2, 3, 1, 0.1])


def _fit(model: Model, axle: Axle, start: list[float], lowest: list[float], highest: list[float]) -> Curve:
    def solve(without_fold: int, first: Array) -> Array:
        kept = axle.folds != without_fold
        slip_rad, load, force = axle.slip_rad[kept], axle.load[kept], axle.force[kept]
        found: Array = least_squares(
            lambda values: model(values, slip_rad, load) - force,
            first,
            bounds=(lowest, highest),
            loss="soft_l1",
            f_scale=OUTLIER,
            x_scale="jac",
            max_nfev=60,
        ).x
        return found

    trials = np.array([solve(fold, np.array(start)) for fold in range(FOLDS)])
    predicted = model(trials[axle.folds].T, axle.slip_rad, axle.load)
    return Curve(
        model, solve(-1, np.array(start)), jackknife_error(trials), rms(predicted - axle.force) / rms(axle.force)
    )
