"""Fits Autoware's accel and brake maps to ordinary driving."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierod.errors import InputError
from tierod.identification.pedal_samples import DELAYS_S, STEP_S, Samples, pedal_samples
from tierod.identification.pedal_surface import Surface, shares
from tierod.logs.driving import DrivingLog
from tierod.logs.trace import Floats
from tierod.vehicle.description import Description, Vehicle
from tierod.vehicle.models.pedal_maps import PedalMap

NEEDED = ("speed_mps", "throttle")

_Cells = NDArray[np.bool_]
_LEAST_DRIVING_S, _LEAST_PEDAL_S, _LEAST_CELL_S = 20.0, 2.0, 0.5
_LEAST_THROTTLE_SPREAD = 0.015
_LEAST_BRAKING_MPS2 = 0.1
_LARGEST_ERROR_SHARE = 0.8  # of the error that is left when the pedals are ignored
_FOLDS, _LONGEST_BLOCK_S = 5, 10.0
_DELAY_SAMPLES = 4000
_THROTTLE_RUNS = (
    "Drive throttle and coast runs on level ground: hold several throttles from rest, and coast after each."
)
_BRAKE_RUNS = "Drive brake runs: from top speed to rest, each at another steady pressure."


@dataclass(frozen=True)
class AccelMapFit:
    accel_map: PedalMap
    brake_map: PedalMap | None
    """None if the car hardly braked."""
    throttle_delay_s: float
    brake_delay_s: float
    full_brake_mps2: float
    """What the brake adds to coasting at a pedal of 1, by a straight line through the data. 0 with no brake map."""
    lines: Sequence[str]
    draw: Callable[[Any], None]
    """Plots the fit on a matplotlib figure."""


def fit_accel_map(logs: Sequence[DrivingLog]) -> AccelMapFit:
    """The maps end at the largest speed and pedals that were driven."""
    name = logs[0].name if len(logs) == 1 else f"{logs[0].name} and the other runs"
    samples, witness = pedal_samples(logs)
    speed, measured = samples.speed_mps, samples.acceleration_mps2
    if (driven_s := len(speed) * STEP_S) < _LEAST_DRIVING_S:
        problem = f"the car moves forward for {driven_s:.0f} s, and a map needs {_LEAST_DRIVING_S:g}"
        raise InputError(f"{name}: {problem}. {_THROTTLE_RUNS}")
    surface = Surface(_grid(speed, 8), _grid(samples.throttle[:, 0], 8), _grid(samples.brake[:, 0], 5))
    by_speed = shares(speed, surface.speeds_mps)
    if len(surface.throttles) < 2 or _unexplained(by_speed, samples.throttle[:, 0]) < _LEAST_THROTTLE_SPREAD:
        raise InputError(f"{name}: the throttle is always the same at the same speed. {_THROTTLE_RUNS}")

    delays = _find_delays(surface, samples)
    pedals = samples.throttle[:, delays[0]], samples.brake[:, delays[1]]
    features = surface.features(speed, *pedals)
    predicted = _predict_left_out(surface, features, measured)
    error, baseline = _rms(predicted - measured), _unexplained(by_speed, measured)
    if not error < _LARGEST_ERROR_SHARE * baseline:
        raise InputError(
            f"{name}: the pedals do not explain the acceleration: {error:.2f} m/s² of error on data left out, and "
            f"{baseline:.2f} from speed alone. Check the throttle's column and sign. {_THROTTLE_RUNS}"
        )

    accel_cells, brake_cells = surface.tables(surface.solve(features, measured))
    maps = [_pedal_map(surface.throttles, surface.speeds_mps, accel_cells, braking=False)]
    if np.max(brake_cells[0] - brake_cells[-1]) > _LEAST_BRAKING_MPS2:
        maps.append(_pedal_map(surface.brakes, surface.speeds_mps, brake_cells, braking=True))
    released = pedals[1] <= (surface.brakes[1] / 4 if len(maps) > 1 else np.inf)
    coasting = released & (pedals[0] <= surface.throttles[1] / 2)
    seen = [
        shares(pedal[used], np.array(each.pedals)).T @ by_speed[used] * STEP_S >= _LEAST_CELL_S
        for each, pedal, used in zip(maps, pedals, (released, ~released | coasting), strict=False)
    ]
    delays_s = [float(DELAYS_S[delay]) for delay in delays]
    lines = [f"{driven_s:.0f} s of driving, at up to {speed.max():.1f} m/s. Acceleration is from {witness}"]
    for each, cells, delay_s in zip(maps, seen, delays_s, strict=False):
        lines += _describe(each, cells, delay_s)
    if len(maps) == 1:
        lines.append(f"No brake map: the logs have too little braking. {_BRAKE_RUNS}")
    lines.append(f"On data left out: {error:.2f} m/s² RMSE, against {baseline:.2f} from speed alone")
    draw = partial(_draw, maps=maps, seen=seen, measured=measured, predicted=predicted)
    if len(maps) == 1:
        return AccelMapFit(maps[0], None, delays_s[0], delays_s[1], 0.0, lines, draw)
    # Only with the throttle shut, so that an error in the throttle's map does not tilt the line.
    line = np.column_stack([pedals[1], by_speed]) * (pedals[0] <= surface.throttles[1] / 2)[:, None]
    full_brake_mps2 = -float(np.linalg.lstsq(line, measured, rcond=None)[0][0])
    return AccelMapFit(maps[0], maps[1], delays_s[0], delays_s[1], full_brake_mps2, lines, draw)


def brake_advice(fit: AccelMapFit, vehicle: Description | None) -> list[str]:
    """For a brake whose own section gives its strength, and which therefore takes no brake map."""
    if not (fit.full_brake_mps2 > 0 and isinstance(vehicle, Vehicle)):
        return []
    if vehicle.brake.type == "hydraulic":
        key, value = "deceleration_mps2_per_bar", fit.full_brake_mps2 / vehicle.brake.max_pressure_bar
    elif vehicle.brake.full_brake_mps2:
        key, value = "full_brake_mps2", fit.full_brake_mps2
    else:
        return []
    return [f"This car takes no brake map. If the log's brake runs from 0 to 1, set brake.{key} to {value:.3g}"]


def _grid(values: Floats, intervals: int) -> Floats:
    """Round steps from zero, to about the largest value that was held for a while."""
    ordered = np.sort(values)
    if ordered[-round(_LEAST_PEDAL_S / STEP_S)] < 1e-3:
        return np.zeros(1)
    top = ordered[-round(_LEAST_CELL_S / STEP_S)]
    steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(top / intervals))
    step = steps[np.argmin(np.abs(np.log(steps * intervals / top)))]
    return np.asarray(np.round(np.arange(int(top / step + 0.25) + 1) * step, 9))


def _find_delays(surface: Surface, samples: Samples) -> tuple[int, int]:
    speed, _, measured, throttle, brake = (part[:: 1 + len(part) // _DELAY_SAMPLES] for part in samples)

    def error(throttle_delay: int, brake_delay: int) -> float:
        features = surface.features(speed, throttle[:, throttle_delay], brake[:, brake_delay])
        return _rms(features @ surface.solve(features, measured, reweightings=0) - measured)

    choices = range(len(DELAYS_S))
    common = min(choices[::2], key=lambda delay: error(delay, delay))
    brake_delay = min(choices, key=lambda delay: error(common, delay)) if len(surface.brakes) > 1 else 0
    return min(choices, key=lambda delay: error(delay, brake_delay)), brake_delay


def _predict_left_out(surface: Surface, features: Floats, measured: Floats) -> Floats:
    """In blocks of seconds, as neighbouring samples are nearly the same."""
    block = min(round(_LONGEST_BLOCK_S / STEP_S), len(measured) // (2 * _FOLDS))
    folds = np.arange(len(measured)) // block % _FOLDS
    predicted = np.empty(len(measured))
    for out in (folds == fold for fold in range(_FOLDS)):
        predicted[out] = features[out] @ surface.solve(features[~out], measured[~out])
    return predicted


def _unexplained(features: Floats, values: Floats) -> float:
    return _rms(features @ np.linalg.lstsq(features, values, rcond=None)[0] - values)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _pedal_map(pedals: Floats, speeds_mps: Floats, cells: Floats, braking: bool) -> PedalMap:
    rows = tuple(map(tuple, cells.round(3).tolist()))
    return PedalMap(tuple(pedals.tolist()), tuple(speeds_mps.tolist()), rows, braking)


def _describe(pedal_map: PedalMap, seen: _Cells, delay_s: float) -> list[str]:
    delay = f"{delay_s:.2f} s late" + (" or more" if delay_s == DELAYS_S[-1] else "")
    lines = [
        f"{'Brake' if pedal_map.braking else 'Throttle'}: acts {delay}. {seen.sum()} of {seen.size} cells had data; "
        "those in brackets are filled in from their neighbours",
        "    m/s " + "".join(f"{speed:7g} " for speed in pedal_map.speeds_mps),
    ]
    for pedal, row, known in zip(pedal_map.pedals, pedal_map.accelerations_mps2, seen, strict=True):
        cells = (f"{value:.2f} " if had else f"({value:.2f})" for value, had in zip(row, known, strict=True))
        lines.append(f"{pedal:7g} " + "".join(f"{cell:>8}" for cell in cells))
    return lines


def _draw(figure: Any, maps: Sequence[PedalMap], seen: Sequence[_Cells], measured: Floats, predicted: Floats) -> None:
    layout = figure.add_gridspec(2, len(maps))
    for index, (each, cells) in enumerate(zip(maps, seen, strict=True)):
        axes = figure.add_subplot(layout[0, index])
        speeds = np.array(each.speeds_mps)
        for pedal, row, known in zip(each.pedals, np.array(each.accelerations_mps2), cells, strict=True):
            (line,) = axes.plot(speeds, row, linewidth=1, label=f"{pedal:g}")
            axes.plot(speeds[known], row[known], "o", color=line.get_color(), markersize=4)
        title = f"{'Brake' if each.braking else 'Accel'} map (dots had data)"
        axes.set(title=title, xlabel="speed (m/s)", ylabel="acceleration (m/s²)")
        axes.legend(title="pedal", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    axes = figure.add_subplot(layout[1, :])
    time_s = np.arange(len(measured)) * STEP_S
    axes.plot(time_s, measured, color="0.6", linewidth=1, label="measured")
    axes.plot(time_s, predicted, linewidth=1, label="from maps fitted without that stretch")
    axes.set(xlabel="time on the move (s)", ylabel="acceleration (m/s²)")
    axes.legend(fontsize="small")
