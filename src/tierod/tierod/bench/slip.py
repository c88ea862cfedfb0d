"""The slip observers on real cars' logs, each scored on data that its fit did not see."""

from collections.abc import Iterator, Sequence

import numpy as np

from tierod.bench.figures import Effort, Figure
from tierod.estimation.slip.observer import KERNELS
from tierod.identification.replay import rms_deg, sideslip_errors
from tierod.identification.slip import fit_observers, on_slicker_tyres
from tierod.logs.driving import MOTION, REFERENCE, DrivingLog
from tierod.logs.reading import read_logs
from tierod.vehicle.description import Description
from tierod.vehicle.loading import load_description

TARGETS_DEG = {"ferrari": 0.25, "f1tenth": 3.0}
SLICK_TARGET_DEG = 4.5
SLICK_SHARE = 0.45 / 0.65
FOLDS_OF_ONE_RUN = 4


def run(effort: Effort) -> Iterator[Figure]:
    for car, target_deg in TARGETS_DEG.items() if effort.data else ():
        assert effort.data
        folder = effort.data / "sideslip" / car
        vehicle = load_description(folder / "vehicle.yaml")
        logs = [log for path in sorted(folder.glob("*.csv")) for log in read_logs(path, (*MOTION, REFERENCE))]
        zero_deg = rms_deg(np.concatenate([log[REFERENCE] for log in logs]))
        yield Figure(f"{car}: always zero", zero_deg, "°")
        for method in KERNELS:
            bound = zero_deg if method == "fused" else None
            yield Figure(f"{car}: {method}, unfitted", _score([(log, vehicle) for log in logs], method), "°", bound)
        folds = logs if len(logs) > 1 else _quarters(logs[0])
        tested = folds[-1:] if effort.quick else folds
        trials = [(fold, fit_observers([each for each in folds if each is not fold], vehicle)) for fold in tested]
        slick = [(on_slicker_tyres(fold, SLICK_SHARE), fitted) for fold, fitted in trials]
        for method in KERNELS:
            yield Figure(
                f"{car}: {method}, fitted", _score(trials, method), "°", target_deg if method == "fused" else None
            )
            bound = SLICK_TARGET_DEG if method == "fused" and car == "f1tenth" else None
            yield Figure(f"{car}: {method}, fitted, slowed to less grip", _score(slick, method), "°", bound)
        for number, trial in enumerate(trials, start=1):
            yield Figure(f"{car}: fused, fitted, part {number} alone", _score([trial], "fused"), "°")


def _quarters(log: DrivingLog) -> list[DrivingLog]:
    rows = len(log) // FOLDS_OF_ONE_RUN
    return [log.rows(fold * rows, (fold + 1) * rows) for fold in range(FOLDS_OF_ONE_RUN)]


def _score(trials: Sequence[tuple[DrivingLog, Description]], method: str) -> float:
    return rms_deg(np.concatenate([sideslip_errors(log, vehicle, method) for log, vehicle in trials]))
