"""Acceleration as coasting, plus what the throttle adds, less what the brake takes, each on a grid of speeds."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.optimize import nnls

from tierod.logs.trace import Floats

_LEAST_STEP_MPS2 = 0.002  # Autoware refuses a map with a level stretch
_FREE_MPS2 = 50.0  # coasting is solved for as its height above minus this, so that every unknown is positive
# Each is worth this many samples.
_ALONG_SPEED, _ALONG_PEDAL, _COASTING = 20.0, 20.0, 5.0
_OUTLIER_DEVIATIONS = 2.0


@dataclass(frozen=True)
class Surface:
    """The unknowns are, for each speed: coasting, then the step to each throttle, then the step to each brake."""

    speeds_mps: Floats
    throttles: Floats
    brakes: Floats

    def features(self, speed_mps: Floats, throttle: Floats, brake: Floats) -> Floats:
        pedals = np.hstack([np.ones((len(throttle), 1)), _ramps(throttle, self.throttles), -_ramps(brake, self.brakes)])
        products: Floats = pedals[:, :, None] * shares(speed_mps, self.speeds_mps)[:, None, :]
        return products.reshape(len(throttle), -1)

    def solve(self, features: Floats, acceleration_mps2: Floats, reweightings: int = 2) -> Floats:
        """Least squares with every step positive. Gear changes and kerbs count for less in each reweighting."""
        roughness = self._roughness()
        floor = np.full(features.shape[1], _LEAST_STEP_MPS2)
        floor[: len(self.speeds_mps)] = -_FREE_MPS2
        weights = np.ones(len(features))
        for _ in range(reweightings + 1):
            weighted = features.T * weights
            normal = weighted @ features + roughness
            root = cholesky(normal)
            target = solve_triangular(root, weighted @ acceleration_mps2 - normal @ floor, trans="T")
            unknowns: Floats = floor + nnls(root, target, maxiter=30 * len(floor))[0]
            errors = np.abs(acceleration_mps2 - features @ unknowns)
            limit = _OUTLIER_DEVIATIONS * 1.48 * np.median(errors) + 1e-6
            weights = limit / np.maximum(errors, limit)
        return unknowns

    def tables(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """The accel map's cells and the brake map's, which share their first row."""
        rows = unknowns.reshape(-1, len(self.speeds_mps))
        count = len(self.throttles)
        return np.cumsum(rows[:count], axis=0), np.cumsum(np.vstack([rows[:1], -rows[count:]]), axis=0)

    def _roughness(self) -> Floats:
        """Where there is no data, a step stays as at the neighbouring speeds and pedals."""
        speeds = np.eye(len(self.speeds_mps))
        blocks = [_COASTING * _changes(len(speeds))]
        for steps in (len(self.throttles) - 1, len(self.brakes) - 1):
            if steps:
                along_speed = np.kron(np.eye(steps), _changes(len(speeds)))
                blocks.append(steps * _ALONG_SPEED * along_speed + _ALONG_PEDAL * np.kron(_changes(steps), speeds))
        roughness: Floats = block_diag(*blocks)
        return roughness + 1e-6 * np.eye(len(roughness))


def shares(values: Floats, grid: Floats) -> Floats:
    """How much of each value falls to each point of the grid."""
    return np.column_stack([np.interp(values, grid, unit) for unit in np.eye(len(grid))])


def _ramps(pedal: Floats, grid: Floats) -> Floats:
    return np.asarray(np.clip((pedal[:, None] - grid[:-1]) / np.diff(grid), 0, 1))


def _changes(count: int) -> Floats:
    differences = np.diff(np.eye(count), axis=0)
    return np.asarray(differences.T @ differences)
