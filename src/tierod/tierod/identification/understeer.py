"""`tierod identify understeer`: how much more steering a bend takes at speed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tierod.errors import InputError
from tierod.identification.cornering import prepare, rms
from tierod.identification.result import Fit
from tierod.identification.turning import CURE, Turning, fit_turning
from tierod.logs.driving import DrivingLog
from tierod.vehicle.description import Description
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

# In tighter bends, the linkage's small errors outweigh the understeer.
LARGEST_ANGLE_RAD = 0.2
LARGEST_RELATIVE_ERROR = 0.15
# A neutral car has no relative error to speak of.
SMALL_ERROR_DEG_PER_G = 0.05


def identify_understeer(logs: Sequence[DrivingLog], vehicle: Description) -> Fit:
    turning = fit_turning(prepare(logs, vehicle), vehicle, LARGEST_ANGLE_RAD)
    turning.require_agreement()
    understeer, error = turning.understeer_s2_per_m2, turning.understeer_error
    if error is None:
        raise InputError(f"the bends are all at one speed, where understeer looks like another steering ratio. {CURE}")
    to_deg_per_g = np.degrees(vehicle.chassis.wheelbase_m * GRAVITY_MPS2)
    if not error <= max(LARGEST_RELATIVE_ERROR * abs(understeer), SMALL_ERROR_DEG_PER_G / to_deg_per_g):
        raise InputError(
            f"these logs tell the understeer only as {understeer:.2g} ± {error:.2g} s²/m². {CURE} "
            "A higher --speed helps."
        )
    lines = [
        f"Understeer: {understeer:.3g} ± {error:.1g} s²/m², or {understeer * to_deg_per_g:.2f}° for each g",
        f"{turning.score} Understeer accounts for {np.degrees(rms(turning.fitted_extra_rad)):.3f}°.",
    ]
    return Fit({"tyres.understeer_s2_per_m2": understeer}, lines, lambda figure: _draw(figure, turning))


def _draw(figure: Any, turning: Turning) -> None:
    axes, order = figure.subplots(), np.argsort(turning.lateral_mps2)
    axes.plot(turning.lateral_mps2, np.degrees(turning.extra_rad), ".", color="0.6", markersize=3, label="measured")
    axes.plot(turning.lateral_mps2[order], np.degrees(turning.fitted_extra_rad[order]), label="fit")
    axes.set(title="Understeer", xlabel="lateral acceleration (m/s²)", ylabel="steering beyond the geometry (°)")
    axes.legend()
    axes.grid(alpha=0.3)
