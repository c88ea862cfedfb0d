"""Finds each signal among a source's columns, and brings it to tierod's unit."""

from collections.abc import Callable, Sequence

import numpy as np

from tierod.errors import InputError
from tierod.files.text import shorten
from tierod.logs.mapping import LEFT_OUT, LogOptions, Term, parse_term
from tierod.logs.plausibility import time_unit, wrong_unit
from tierod.logs.source import Source
from tierod.logs.trace import Floats
from tierod.logs.vocabulary import SIGNALS, WHEELS, split_unit

_SLOWEST_WITH_A_DIRECTION_MPS = 0.2


def read_signals(source: Source, name: str, needed: Sequence[str], options: LogOptions) -> dict[str, Floats]:
    """A fault in a signal that nobody asked for only costs that signal."""
    columns: dict[str, Floats] = {}
    assumed: list[str] = []
    mapped = {
        signal: _mapped(source, name, signal, options.maps[signal]) for signal in SIGNALS if signal in options.maps
    }
    for signal in SIGNALS:
        try:
            term = mapped[signal] if signal in mapped else _guessed(source, name, signal)
            if term is None:
                continue
            values, unit = _converted(source, name, signal, term)
        except InputError as error:
            if signal in ("time_s", *needed, *mapped):
                raise
            options.note(f"{error} Until then, {signal} is left out.")
            continue
        if np.isfinite(values).any():
            columns[signal] = values
            if signal not in mapped and term.column not in (signal, "time"):
                assumed.append(f"{signal}={term.column}" + (f":{unit}" if unit != "1" else ""))
    _derive(columns, assumed.append, [signal for signal in SIGNALS if signal not in columns and signal not in mapped])
    if assumed:
        options.note(f"{name}: assumed {', '.join(assumed)}. --map corrects any of these.")
    if missing := [signal for signal in dict.fromkeys(("time_s", *needed)) if signal not in columns]:
        advice = " ".join(map(source.advice, missing))
        raise InputError(
            f"{name}: has no {', '.join(missing)}. If it is there by another name, add {advice}. {source.contents()}"
        )
    return columns


def _mapped(source: Source, name: str, signal: str, text: str) -> Term | None:
    term = parse_term(text, lambda column: source.find_column(column, signal))
    if term is None and text != LEFT_OUT:
        raise InputError(
            f"{name}: --map {signal}={shorten(text, 80)} names none of its columns. "
            f"Write COLUMN, -COLUMN, COLUMN*GAIN+OFFSET or (COLUMN-OFFSET)/GAIN, then :UNIT if any. {source.contents()}"
        )
    return term


def _guessed(source: Source, name: str, signal: str) -> Term | None:
    terms = source.candidates(signal)
    if len(terms) > 1:
        choices = " or ".join(shorten(term.column, 80) for term in terms[:6])
        raise InputError(f"{name}: {signal} could be {choices}. Choose with --map {signal}={terms[0].column}.")
    return terms[0] if terms else None


def _converted(source: Source, name: str, signal: str, term: Term) -> tuple[Floats, str]:
    if signal == "run":
        return source.labels(term.column), "1"
    units, column = SIGNALS[signal].units, shorten(term.column, 80)
    values = source.values(term.column) * term.gain + term.offset
    unit = term.unit or split_unit(term.column)[1]
    if unit not in units and term.unit is None and abs(term.gain) != 1:
        unit = None  # the gain is the conversion
    if unit is None and signal == "time_s":
        unit = time_unit(values)
    unit = unit or next(iter(units))
    if unit not in units:
        raise InputError(
            f"{name}: {signal} cannot be in {shorten(unit)}. Give one of {', '.join(units)} "
            f"with --map {signal}={column}:UNIT, or a gain with --map {signal}={column}*GAIN."
        )
    values = values * units[unit]
    if term.unit is None and signal == "time_s" and (likely := time_unit(values)) != "s":
        raise InputError(f"{name}: {column} steps too far for seconds. Give its unit: --map time_s={column}:{likely}.")
    if term.unit is None and (wrong := wrong_unit(signal, values)):
        raise InputError(
            f"{name}: {column} reaches {wrong[0]:.4g}, too much for {signal}. "
            f"If it is in {wrong[1]}, add --map {signal}={column}:{wrong[1]}."
        )
    return values, unit


def _derive(columns: dict[str, Floats], assume: Callable[[str], None], absent: Sequence[str]) -> None:
    wheels = [columns[wheel] for wheel in WHEELS if wheel in columns]
    if "speed_mps" in absent and wheels:
        # The median is proof against one wheel that spins or locks.
        known = np.isfinite(wheels).any(axis=0)
        columns["speed_mps"] = np.where(known, np.nanmedian(np.where(known, wheels, 0), axis=0), np.nan)
        assume("speed_mps from the median of the wheels")
    if "sideslip_rad" in absent and "forward_speed_mps" in columns and "lateral_speed_mps" in columns:
        forward, lateral = columns["forward_speed_mps"], columns["lateral_speed_mps"]
        moving = np.hypot(forward, lateral) > _SLOWEST_WITH_A_DIRECTION_MPS
        columns["sideslip_rad"] = np.where(moving, np.arctan2(lateral, np.abs(forward)), np.nan)
        assume("sideslip_rad from the forward and lateral speeds")
