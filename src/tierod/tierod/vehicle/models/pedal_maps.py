"""Autoware's accel_map.csv and brake_map.csv: speeds across, pedal down, m/s² in the cells."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from tierod.errors import InputError
from tierod.files.atomic import write_text
from tierod.files.numbers import parse_number
from tierod.files.tables import Table, read_table
from tierod.files.text import MEGABYTE, FilePath, shorten
from tierod.files.versions import refuse_newer_comment
from tierod.signals.lookup import interpolate

FORMAT = 1
MAX_BYTES = MEGABYTE

_TOP_SPEED_MPS = 120.0
_LARGEST_REVERSAL_MPS2 = 0.5  # a measured map wobbles; one that turns back by more is the wrong file or mistyped


@dataclass(frozen=True)
class PedalMap:
    """Both lookups are linear between the cells, level beyond them, and the same in reverse as forward."""

    pedals: tuple[float, ...]
    speeds_mps: tuple[float, ...]
    accelerations_mps2: tuple[tuple[float, ...], ...]
    """One row for each pedal."""
    braking: bool = False

    def acceleration(self, pedal: float, speed_mps: float) -> float:
        return interpolate(pedal, self.pedals, self._at_speed(speed_mps))

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float:
        """The least pedal that gives this acceleration, or that comes closest. The first pedal for NaN."""
        sign = -1.0 if self.braking else 1.0
        effects = [sign * value for value in self._at_speed(speed_mps)]
        wanted = min(sign * acceleration_mps2, max(effects))
        if wanted > effects[0]:
            for index, (before, after) in enumerate(pairwise(effects)):
                if after >= wanted:
                    low, high = self.pedals[index : index + 2]
                    return low + (high - low) * (wanted - before) / (after - before)
        return self.pedals[0]

    def _at_speed(self, speed_mps: float) -> list[float]:
        return [interpolate(abs(speed_mps), self.speeds_mps, row) for row in self.accelerations_mps2]


def read_pedal_map(path: FilePath, braking: bool | None) -> PedalMap:
    """With `braking` None, the map's own direction tells which kind it is."""
    table = read_table(path, names=["default"], max_bytes=MAX_BYTES)
    refuse_newer_comment(path, table.preamble, FORMAT)
    first = 0 if table.header else 1  # the row of speeds looks like a row of numbers unless its corner says default
    speeds = _speeds(table)
    rows = [[table.number(row, at) for at in range(len(speeds) + 1)] for row in range(first, len(table.rows))]
    if len(rows) < 2 or len(speeds) < 2:
        raise InputError(f"{path}: a pedal map needs at least two speeds across and two pedals down. Add them.")
    for before, after in pairwise(speeds):
        if after <= before:
            raise InputError(f"{path}: the speeds must rise, but {after:g} follows {before:g}. Correct the first row.")
    if speeds[-1] > _TOP_SPEED_MPS:
        raise InputError(f"{path}: the speeds reach {speeds[-1]:g} m/s. If they are in km/h, divide them by 3.6.")
    if speeds[0] < 0 or rows[0][0] < 0:
        raise InputError(f"{path}: has a negative speed or pedal. Check that it is an accel or a brake map.")
    for index, (above, row) in enumerate(pairwise(rows), start=first + 1):
        if row[0] <= above[0]:
            raise table.error(index, f"the pedals must rise, but {row[0]:g} follows {above[0]:g}. Sort the rows.")
    cells = tuple(tuple(row[1:]) for row in rows)
    falls = sum(cells[-1]) < sum(cells[0])
    if braking is not None and falls != braking:
        found, wanted = ("a brake", "an accel") if falls else ("an accel", "a brake")
        raise InputError(f"{path}: is {found} map by its numbers, where {wanted} map is needed. Swap the files.")
    for speed, column in zip(speeds, zip(*cells, strict=True), strict=True):
        for index, (value, best) in enumerate(zip(column, accumulate(column, min if falls else max), strict=True)):
            if abs(value - best) > _LARGEST_REVERSAL_MPS2:
                problem = f"at {speed:g} m/s, more pedal turns {best:g} m/s² into {value:g}. Correct one of the two."
                raise table.error(index + first, problem)
    return PedalMap(tuple(row[0] for row in rows), tuple(speeds), cells, falls)


def write_pedal_map(path: FilePath, pedal_map: PedalMap) -> None:
    lines = [",".join(["default", *map(repr, pedal_map.speeds_mps)])]
    for pedal, row in zip(pedal_map.pedals, pedal_map.accelerations_mps2, strict=True):
        lines.append(",".join(map(repr, (pedal, *row))))
    write_text(path, "\n".join(lines) + "\n")


def _speeds(table: Table) -> list[float]:
    if not table.header:
        if parse_number(table.rows[0][0], table.decimal_mark) is not None:
            raise table.error(0, "is not the row of speeds. Start the file with a line such as default,0,5,10.")
        return [table.number(0, at) for at in range(1, len(table.rows[0]))]
    speeds = []
    for cell in table.header[1:]:
        if (speed := parse_number(cell, table.decimal_mark)) is None or not 0 <= speed < float("inf"):
            problem = f"the first row has '{shorten(cell)}' where a speed from 0 up belongs"
            raise InputError(f"{table.source}: {problem}. Check that it is an accel or a brake map.")
        speeds.append(speed)
    return speeds
