"""Centre-line files."""

import math
import re
from pathlib import Path

import numpy as np

from tierod.errors import InputError
from tierod.files import atomic
from tierod.files.tables import Table, read_table
from tierod.files.text import MEGABYTE, FilePath
from tierod.files.versions import refuse_newer_comment
from tierod.signals.angles import wrap_angle
from tierod.sim.tracks.track import Array, Track, distances_along

FORMAT = 1
MAX_BYTES = 16 * MEGABYTE

_COLUMNS = ("x_m", "y_m", "w_tr_right_m", "w_tr_left_m")
_OTHER_NAMES = {"x_m": "x", "y_m": "y", "w_tr_right_m": "right_width", "w_tr_left_m": "left_width"}
_MAX_LENGTH_M = 1e8  # above any map coordinate on Earth
_MAX_WIDTH_M = 1000.0
_MIN_EXTENT_M = 0.2  # a circuit in degrees is smaller than this
_SAME_POINT_M = 1e-4


def read_track(path: FilePath, *, road_width_m: float, closed: bool | None = None) -> Track:
    """`road_width_m` is used where the file has no widths. `closed` overrules the file."""
    if Path(path).suffix.lower() == ".gpx":
        raise _needs_import(path)
    table = read_table(path, names=[*_COLUMNS, *_OTHER_NAMES.values()], max_bytes=MAX_BYTES)
    refuse_newer_comment(path, table.preamble, FORMAT)
    if {"lat", "latitude"} & set(table.header) and not {"x", "x_m"} & set(table.header):
        raise _needs_import(path)
    values = np.column_stack([table.numbers(column) for column in _columns(table)])
    _check_lengths(table, values)

    values = values[np.diff(distances_along(values[:, :2]), prepend=-math.inf) > _SAME_POINT_M]
    if len(values) < 2:
        raise InputError(f"{path}: has only one point. A track needs at least two different ones.")
    if closed is None:
        closed = _stated_closed(table)
    if closed is None:
        closed = _looks_closed(values[:, :2])
    if closed and _ends_on_its_start(values[:, :2]):
        values = values[:-1]
    if closed and len(values) < 3:
        raise InputError(f"{path}: a closed track needs at least three different points. Add more.")
    widths_m = values[:, 2:] if values.shape[1] > 2 else road_width_m / 2
    try:
        return Track(Path(path).stem, values[:, :2], widths_m, closed)
    except ValueError:
        raise InputError(f"{path}: the line doubles back on itself. List the points in driving order.") from None


def write_track(path: FilePath, track: Track, origin_deg: tuple[float, float] | None = None) -> None:
    """`origin_deg` is the latitude and longitude of (0, 0), for a track whose x is east and whose y is north."""
    rows = np.hstack([track.given_points, track.given_widths_m]).tolist()
    lines = [
        f"# tierod track version {FORMAT}",
        f"# closed: {str(track.centre.closed).lower()}",
        *(
            [f"# origin: latitude {origin_deg[0]:.8f} longitude {origin_deg[1]:.8f} (x is east and y is north)"]
            if origin_deg
            else []
        ),
        f"# {','.join(_COLUMNS)}",
        *(",".join(map(repr, row)) for row in rows),
    ]
    atomic.write_text(path, "\n".join(lines) + "\n")


def _needs_import(path: FilePath) -> InputError:
    return InputError(f"{path}: has latitude and longitude, not metres. Convert it with tierod track import.")


def _check_lengths(table: Table, values: Array) -> None:
    for row in np.flatnonzero((np.abs(values) > _MAX_LENGTH_M).any(axis=1)):
        raise table.error(int(row), f"a value is beyond {_MAX_LENGTH_M:g} m. Give all lengths in metres.")
    for row in np.flatnonzero((values[:, 2:] <= 0).any(axis=1)):
        raise table.error(int(row), "a width is not above zero. Give the distance from the centre line to each edge.")
    for row in np.flatnonzero((values[:, 2:] > _MAX_WIDTH_M).any(axis=1)):
        raise table.error(
            int(row),
            f"a width is above {_MAX_WIDTH_M:g} m. Give lengths in metres, "
            "and if they have decimal commas, separate the cells with semicolons.",
        )
    if 0 < (extent_m := np.ptp(values[:, :2], axis=0).max()) < _MIN_EXTENT_M:
        raise InputError(
            f"{table.source}: is only {extent_m:.2g} m across. If it is in degrees, "
            "name its columns latitude and longitude, and convert it with tierod track import."
        )


def _columns(table: Table) -> list[str] | list[int]:
    if not table.header:
        count = len(table.rows[0])
        if count not in (2, 4):
            raise InputError(
                f"{table.source}: has {count} column(s) and no header, where a track has 2 or 4. "
                f"Add a first line that names them: {', '.join(_COLUMNS)}."
            )
        return list(range(count))
    spellings = {re.sub(r"_?[(\[]m[)\]]$", "", name): name for name in table.header}  # x (m) is x
    names = [spellings.get(name) or spellings.get(other, name) for name, other in _OTHER_NAMES.items()]
    # A misspelt or lone width column must be reported, not replaced by the default width.
    has_widths = any(name in names[2:] or re.search("^w_|width", name) for name in table.header)
    return names if has_widths else names[:2]


def _stated_closed(table: Table) -> bool | None:
    for line in table.preamble:
        if stated := re.fullmatch(r"closed\s*:\s*(true|false|yes|no)", line.lower()):
            return stated[1] in ("true", "yes")
    return None


def _ends_on_its_start(points: Array) -> bool:
    return math.dist(points[0], points[-1]) < 0.1 * math.dist(points[-2], points[-1])


def _looks_closed(points: Array) -> bool:
    """Whether the step from the last point to the first is like the other steps, in length and in turn."""
    if len(points) < 4:
        return False
    if _ends_on_its_start(points):
        return True
    steps = np.diff(np.vstack([points, points[:1]]), axis=0)
    lengths_m = np.linalg.norm(steps, axis=1)
    directions = np.arctan2(steps[:, 1], steps[:, 0])
    turns = [abs(wrap_angle(turn)) for turn in directions - np.roll(directions, 1)]
    is_near = lengths_m[-1] <= min(3 * lengths_m[:-1].max(), 0.6 * lengths_m[:-1].sum())
    return bool(is_near and max(turns[0], turns[-1]) <= min(max(turns[1:-1]) + 0.3, 0.75 * math.pi))
