"""What a user says about a log's columns: SIGNAL=COLUMN, with a sign, a gain, an offset and a unit."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tierod.errors import InputError
from tierod.files.problems import closest_name
from tierod.files.text import shorten
from tierod.logs.vocabulary import SIGNALS

TOPIC_ROLES = ("imu", "reference")
LEFT_OUT = "none"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class LogOptions:
    maps: Mapping[str, str] = field(default_factory=dict)
    """For a signal, what stands after the = of its --map."""
    note: Callable[[str], None] = lambda _: None
    """Is told whatever was assumed or looks wrong."""


class Term(NamedTuple):
    """A signal is `gain * column + offset`, in `unit`."""

    column: str
    gain: float = 1.0
    offset: float = 0.0
    unit: str | None = None


def parse_maps(texts: Sequence[str]) -> dict[str, str]:
    maps: dict[str, str] = {}
    known = [*SIGNALS, *TOPIC_ROLES]
    for text in texts:
        signal, _, source = (part.strip() for part in text.partition("="))
        signal = signal.lower()
        if not source:
            raise InputError(f"--map {shorten(text)}: write SIGNAL=COLUMN, such as speed_mps=wheel_fl:km/h.")
        if signal not in known:
            closest = closest_name(signal, known)
            cure = f"Did you mean {closest}?" if closest else f"The signals are {', '.join(known)}."
            raise InputError(f"--map {shorten(text)}: {shorten(signal)} is not a signal. {cure}")
        if maps.setdefault(signal, source) != source:
            raise InputError(f"--map {shorten(text)}: {signal} is mapped twice. Keep one of the two.")
    return maps


def parse_term(text: str, find_column: Callable[[str], str | None]) -> Term | None:
    """None if the text is not one column with arithmetic on it."""
    if term := _sum(text, find_column):
        return term
    expression, _, unit = text.rpartition(":")
    term = _sum(expression, find_column) if expression else None
    return term._replace(unit=unit.strip().lower()) if term else None


def _sum(text: str, find_column: Callable[[str], str | None]) -> Term | None:
    if term := _product(text.strip(), find_column):
        return term
    parts = re.fullmatch(rf"(.+?)([-+])\s*({_NUMBER})\s*", text)
    if parts and (term := _product(parts[1].strip(), find_column)):
        return term._replace(offset=term.offset + float(parts[2] + parts[3]))
    return None


def _product(text: str, find_column: Callable[[str], str | None]) -> Term | None:
    if (column := find_column(text)) is not None:
        return Term(column)
    if parts := re.fullmatch(rf"(.+)([*/])\s*([-+]?{_NUMBER})", text):
        number = float(parts[3])
        if number == 0 or not math.isfinite(number):
            return None
        factor, term = number if parts[2] == "*" else 1 / number, _product(parts[1].strip(), find_column)
    elif text.startswith("-"):
        factor, term = -1.0, _product(text[1:].strip(), find_column)
    else:
        return _sum(text[1:-1], find_column) if text.startswith("(") and text.endswith(")") else None
    return term._replace(gain=term.gain * factor, offset=term.offset * factor) if term else None
