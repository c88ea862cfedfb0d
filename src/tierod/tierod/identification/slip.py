"""Fits the slip observers' settings to logs that have a reference."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from tierod.errors import InputError
from tierod.estimation.slip.fused import KNOWN_TYRES
from tierod.estimation.slip.kernel import geometry_of
from tierod.estimation.slip.observer import KERNELS
from tierod.identification.replay import Array, compiled, conditioned
from tierod.logs.driving import REFERENCE, DrivingLog
from tierod.vehicle.description import Description
from tierod.vehicle.sections.slip import FusedSettings, Slip

# Pieces of about this length each start the observer cold, so that it also learns to settle quickly.
PIECE_S = 25.0
COLD_S = 0.3
MOVING_MPS = 0.5
# Enough to pin the settings down. It bounds the time that a fit takes.
MOST_ROWS = 30_000
SLICK_FRICTION = 0.7
PRIOR_WEIGHT = 0.06
FURTHEST = 4.0
OUTLIER = 3.0
ROUNDS, STEPS_PER_ROUND = 2, 7
NUDGE = 1e-4

LEAST_DRIVING_S = 20.0
LEAST_CORNERING_S = 3.0
CORNERING_MPS2 = 1.0
MANOEUVRE = "Drive at least a minute of brisk left and right bends, with side-slip measured by motion capture or GNSS."


def require_cornering(logs: Sequence[DrivingLog]) -> None:
    driving_s = left_s = right_s = 0.0
    for log in logs:
        steps_s = np.minimum(np.diff(log["time_s"], prepend=log["time_s"][0]), 0.1) * _scored(log)
        lateral_mps2 = log["yaw_rate_radps"] * log["speed_mps"]
        driving_s += steps_s.sum()
        left_s += steps_s[lateral_mps2 > CORNERING_MPS2].sum()
        right_s += steps_s[lateral_mps2 < -CORNERING_MPS2].sum()
    if driving_s < LEAST_DRIVING_S or min(left_s, right_s) < LEAST_CORNERING_S:
        raise InputError(
            f"the logs have {driving_s:.0f} s of driving with a reference, {left_s:.0f} s of it in left bends and "
            f"{right_s:.0f} s in right ones. That cannot tell how the car slides. {MANOEUVRE}"
        )


def on_slicker_tyres(log: DrivingLog, friction_share: float) -> DrivingLog:
    """The same drive in slow motion, which is exactly what a car with that share of the grip would do."""
    slower = math.sqrt(friction_share)
    powers = {"time_s": -1, "speed_mps": 1, "yaw_rate_radps": 1, "ax_mps2": 2, "ay_mps2": 2}
    return DrivingLog(log.name, {name: values * slower ** powers.get(name, 0) for name, values in log.columns.items()})


def fit_observers(
    logs: Sequence[DrivingLog], vehicle: Description, methods: Sequence[str] = ("nonlinear", "ekf", "fused")
) -> Description:
    """The vehicle with new settings. They are held near the defaults, so a second fit does not build on the first."""
    data = _Training(logs)
    fitted = vehicle.model_copy(deep=True)
    for method in methods:
        setattr(fitted.slip, method, getattr(Slip(fused=FusedSettings(**KNOWN_TYRES)), method))
        setattr(fitted.slip, method, _Fit(data, fitted, method).solve())
    return fitted


def _scored(log: DrivingLog) -> Any:
    return np.isfinite(log[REFERENCE]) & (np.abs(log["speed_mps"]) > MOVING_MPS)


class _Training:
    def __init__(self, logs: Sequence[DrivingLog]) -> None:
        pieces = _pieces(logs, 0) + _pieces([on_slicker_tyres(log, SLICK_FRICTION) for log in logs], 1)
        self.rows = [conditioned(piece) for piece in pieces]
        scored = np.concatenate([_scored(piece) & (piece["time_s"] > piece["time_s"][0] + COLD_S) for piece in pieces])
        self.scored = np.flatnonzero(scored)[::3]  # neighbours say much the same
        self.reference = np.concatenate([piece[REFERENCE] for piece in pieces])[self.scored]


def _pieces(logs: Sequence[DrivingLog], extra: int) -> list[DrivingLog]:
    pieces = []
    for log in logs:
        cuts = np.linspace(0, len(log), 1 + extra + max(1, int(log.duration_s / PIECE_S))).astype(int)
        pieces += [log.rows(start, stop) for start, stop in pairwise(cuts) if stop > start]
    pieces = [piece for piece in pieces if _scored(piece).any()]
    keep = max(1, min(len(pieces), round(len(pieces) * MOST_ROWS / sum(map(len, pieces)))))
    return [pieces[index] for index in np.linspace(0, len(pieces) - 1, keep).round().astype(int)]


class _Fit:
    """Least squares over each setting's distance from its default, counted in that setting's own spread."""

    def __init__(self, data: _Training, vehicle: Description, method: str) -> None:
        self._data, self._run = data, compiled(method)
        self._geometry, self._defaults = geometry_of(vehicle), KERNELS[method].settings(vehicle)
        self._section = type(getattr(vehicle.slip, method))
        self._spreads: dict[str, Any] = {
            key: field.json_schema_extra for key, field in self._section.model_fields.items()
        }
        self._typical_rad = 1.0

    def solve(self) -> Any:
        distances = np.zeros(len(self._spreads))
        for _ in range(ROUNDS):
            # Errors count against their own size, so that the prior weighs the same on any car.
            self._typical_rad = max(1e-4, math.sqrt(np.mean(self._errors(distances) ** 2)))
            bounds = (-FURTHEST, FURTHEST)
            distances = least_squares(self._residuals, distances, self._slopes, bounds, max_nfev=STEPS_PER_ROUND).x
        return self._section(**{key: float(f"{value:.4g}") for key, value in self._values(distances).items()})

    def _values(self, distances: Array) -> dict[str, float]:
        values = {}
        for (key, spread), distance in zip(self._spreads.items(), distances.tolist(), strict=True):
            default = getattr(self._defaults, key)
            values[key] = (
                default + distance * spread["shift"]
                if "shift" in spread
                else min(1e4, default * math.exp(distance * spread["factor"]))
            )
        return values

    def _errors(self, distances: Array) -> Array:
        settings = self._defaults._replace(**self._values(distances))
        sideslip = np.concatenate([self._run(settings, self._geometry, rows) for rows in self._data.rows])
        return np.asarray(np.nan_to_num(sideslip[self._data.scored] - self._data.reference, nan=1.0))

    def _residuals(self, distances: Array) -> Array:
        errors = self._errors(distances) / self._typical_rad
        tamed = errors / np.sqrt(np.sqrt(1 + (errors / OUTLIER) ** 2))
        return np.concatenate([tamed / math.sqrt(len(errors)), PRIOR_WEIGHT * distances])

    def _slopes(self, distances: Array) -> Array:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            here, *nudged = pool.map(self._residuals, [distances, *(distances + NUDGE * np.eye(len(distances)))])
        return np.asarray((np.array(nudged) - here).T / NUDGE)
