"""The rows of trace.csv, and a compact store for them."""

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class TraceRow(NamedTuple):
    """One instant of a run. The first ten fields are in every trace; NaN marks a value that does not apply."""

    time_s: float
    x_m: float
    y_m: float
    yaw_rad: float
    speed_mps: float
    speed_cmd_mps: float
    steering_rad: float
    steering_cmd_rad: float
    sideslip_rad: float
    mode: str
    cross_track_m: float = math.nan
    progress_m: float = math.nan
    yaw_rate_radps: float = math.nan
    lateral_acceleration_mps2: float = math.nan
    throttle: float = math.nan
    brake_bar: float = math.nan
    brake_cmd_bar: float = math.nan
    speed_measured_mps: float = math.nan


_MODE_AT = TraceRow._fields.index("mode")
NUMBER_COLUMNS = TraceRow._fields[:_MODE_AT] + TraceRow._fields[_MODE_AT + 1 :]
REQUIRED_COLUMNS = TraceRow._fields[: _MODE_AT + 1]
_PACKED_ROW = struct.Struct(f"{len(TraceRow._fields)}d")
_CSV_ROW = ",".join("%s" if name == "mode" else "%.6f" for name in TraceRow._fields) + "\n"


@dataclass(frozen=True)
class Trace:
    """A whole run by columns: `trace["speed_mps"]` for each of NUMBER_COLUMNS, and `trace.modes`."""

    numbers: dict[str, Floats]
    modes: list[str]

    def __getitem__(self, name: str) -> Floats:
        return self.numbers[name]

    def to_csv(self) -> str:
        columns = [self.modes if name == "mode" else self[name].tolist() for name in TraceRow._fields]
        rows = (_CSV_ROW % row for row in zip(*columns, strict=True))
        return ",".join(TraceRow._fields) + "\n" + "".join(row.replace(",nan", ",") for row in rows)


class TraceRecorder:
    """Collects rows at eight bytes a field."""

    def __init__(self) -> None:
        self._packed = bytearray()
        self._mode_codes: dict[str, int] = {}

    def add(self, row: TraceRow) -> None:
        values: list[object] = list(row)
        values[_MODE_AT] = self._mode_codes.setdefault(row.mode, len(self._mode_codes))
        # One append, so that an interrupt cannot leave half a row.
        self._packed += _PACKED_ROW.pack(*values)

    def numbers(self, name: str) -> Floats:
        table = np.frombuffer(self._packed).reshape(-1, len(TraceRow._fields))
        return table[:, TraceRow._fields.index(name)].copy()

    def modes(self) -> list[str]:
        names = list(self._mode_codes)
        return [names[code] for code in self.numbers("mode").astype(int).tolist()]

    def trace(self) -> Trace:
        return Trace({name: self.numbers(name) for name in NUMBER_COLUMNS}, self.modes())
