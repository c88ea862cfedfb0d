"""Runs a slip observer over a log: as the node would, or compiled for the thousands of runs that a fit takes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierod.errors import SetupError
from tierod.estimation.slip.conditioning import Conditioner
from tierod.estimation.slip.kernel import Geometry, Motion
from tierod.estimation.slip.observer import KERNELS, SlipObserver
from tierod.logs.driving import MOTION, REFERENCE, DrivingLog
from tierod.records.reports import Slip
from tierod.vehicle.description import Description

Array = NDArray[np.float64]


def replay(log: DrivingLog, vehicle: Description, method: str) -> list[Slip]:
    """One estimate for each row, from that row and those before it."""
    observer = SlipObserver(vehicle, method)
    return [observer.update(motion, dt_s) for motion, dt_s in _samples(log)]


def sideslip_errors(log: DrivingLog, vehicle: Description, method: str) -> Array:
    """NaN where the log has no reference."""
    return np.asarray(np.array([each.sideslip_rad for each in replay(log, vehicle, method)]) - log[REFERENCE])


def rms_deg(errors_rad: Array) -> float:
    return float(np.degrees(np.sqrt(np.nanmean(errors_rad**2))))


def as_csv(time_s: Array, estimates: Sequence[Slip]) -> str:
    """The message's fields by row. Flags are 0 or 1, and a friction that is not estimated is left empty."""
    names = [field.name for field in fields(Slip)][1:]
    rows = (
        ",".join([repr(time), *(f"{getattr(estimate, name):.6g}" for name in names)]).replace(",nan", ",")
        for time, estimate in zip(time_s.tolist(), estimates, strict=True)
    )
    return "\n".join([",".join(["time_s", *names]), *rows, ""])


def conditioned(log: DrivingLog) -> Array:
    """For `compiled`: by row, the clean motion, the number of steps (−1 to skip) and their length."""
    conditioner = Conditioner()
    steps = (conditioner.steps(motion, dt_s) or ((0.0,) * len(MOTION), -1, 0.0) for motion, dt_s in _samples(log))
    return np.array([(*motion, count, step_s) for motion, count, step_s in steps])


@cache
def compiled(method: str) -> Callable[[Any, Geometry, Array], Array]:
    """A function from settings, geometry and conditioned rows to side-slip."""
    try:
        import numba
    except ImportError as error:
        raise SetupError(f"fitting needs numba ({error}). Run: pip install numba") from error
    _, size, start, step, helpers = KERNELS[method]
    for function in (start, step, *helpers):
        _allow_in_compiled_code(function)

    def run(settings: Any, geometry: Geometry, rows: Array) -> Array:
        memory: Any = np.zeros(size)
        sideslip, latest, afresh = np.zeros(len(rows)), 0.0, True
        for index, row in enumerate(rows):
            motion = Motion(row[0], row[1], row[2], row[3], row[4])
            if row[5] == 0:
                start(settings, geometry, memory, motion, afresh)
                latest, afresh = 0.0, False
            for _ in range(int(row[5])):
                latest = step(settings, geometry, memory, motion, row[6]).sideslip_rad
            sideslip[index] = latest
        return sideslip

    quick: Callable[[Any, Geometry, Array], Array] = numba.njit(run, nogil=True, error_model="numpy")
    return quick


@cache
def _allow_in_compiled_code(function: Callable[..., Any]) -> None:
    from numba.extending import register_jitable

    register_jitable(error_model="numpy", forceinline=True)(function)


def _samples(log: DrivingLog) -> Iterator[tuple[Motion, float]]:
    steps_s = np.diff(log["time_s"], prepend=-np.inf).tolist()
    return zip(map(Motion, *(log[signal].tolist() for signal in MOTION)), steps_s, strict=True)
