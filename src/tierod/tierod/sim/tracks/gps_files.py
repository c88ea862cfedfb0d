"""Recorded or planned positions: GPX, and tables of latitude and longitude."""

import math
from xml.parsers import expat

import numpy as np

from tierod.errors import InputError
from tierod.files.numbers import parse_number
from tierod.files.tables import read_table
from tierod.files.text import MEGABYTE, FilePath, read_text, shorten
from tierod.sim.tracks.track import Array

MAX_BYTES = 64 * MEGABYTE
MAX_DEPTH = 32
MAX_ELEMENTS = 2_000_000

_DEGREES = ("", "_deg", *(f"{gap}{a}{unit}{b}" for gap in ("", "_") for a, b in ("()", "[]") for unit in ("deg", "°")))
_MAX_REACH_M = 100_000.0  # from the first point; so far out, a flat map is 4 m short
_LATITUDE, _LONGITUDE = (
    [f"{source}{name}{unit}" for source in ("", "gps_") for name in names for unit in _DEGREES]
    for names in (("latitude", "lat"), ("longitude", "lon", "lng", "long"))
)
_EQUATOR_M, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # WGS 84


def read_fixes(path: FilePath) -> Array | None:
    """Latitude and longitude in degrees, by row. None for a table that has neither."""
    text = read_text(path, max_bytes=MAX_BYTES).lstrip()
    fixes = _GpxReader(str(path)).read(text) if text.startswith("<") else _read_columns(path)
    if fixes is None:
        return None
    fixes = fixes[np.isfinite(fixes).all(axis=1) & fixes.any(axis=1)]  # without a fix, loggers write nothing or 0, 0
    if len(fixes) < 2:
        raise InputError(f"{path}: has fewer than two positions. Record with a GPS fix, or draw a track or a route.")
    return fixes


def to_local_metres(fixes: Array, source: str) -> Array:
    """East and north of the first fix, in the plane that touches the Earth there."""
    latitudes, longitudes = np.radians(fixes - (0.0, fixes[0, 1])).T
    normals_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitudes) ** 2)
    from_axis_m, axial_m = normals_m * np.cos(latitudes), normals_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitudes)
    space = np.column_stack([from_axis_m * np.cos(longitudes), from_axis_m * np.sin(longitudes), axial_m])
    space -= space[0].copy()
    for latitude, longitude in fixes[np.linalg.norm(space, axis=1) > _MAX_REACH_M][:1]:
        raise InputError(
            f"{source}: the position {latitude:g}, {longitude:g} is over {_MAX_REACH_M / 1000:g} km from the first. "
            "Remove whichever is wrong, or import a shorter part."
        )
    return np.column_stack([space[:, 1], space[:, 2] * math.cos(latitudes[0]) - space[:, 0] * math.sin(latitudes[0])])


def _read_columns(path: FilePath) -> Array | None:
    table = read_table(path, names=[*_LATITUDE, *_LONGITUDE, "x_m", "y_m", "x", "y"], max_bytes=MAX_BYTES)
    latitude, longitude = (
        next((name for name in table.header if name in names), None) for names in (_LATITUDE, _LONGITUDE)
    )
    if not (latitude or longitude) or {"x_m", "y_m"} <= set(table.header):
        return None
    if not (latitude and longitude):
        raise InputError(f"{path}: has no column {'longitude' if latitude else 'latitude'}. Add it, or name it so.")
    fixes = np.column_stack([table.numbers(name, allow_gaps=True) for name in (latitude, longitude)])
    for row in np.flatnonzero((np.abs(fixes) > (90, 360)).any(axis=1)):
        raise table.error(int(row), "the position is not on Earth. Give latitude and longitude in decimal degrees.")
    return fixes


class _GpxReader:
    def __init__(self, source: str) -> None:
        self._source = source
        self._lines: dict[str, list[list[tuple[float, float]]]] = {"trk": [], "rte": []}
        self._depth = self._elements = 0
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start_element
        self._parser.EndElementHandler = self._end_element
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype  # only there can entities be declared

    def read(self, text: str) -> Array:
        """The track with the most points, its segments joined; or else the route with the most."""
        try:
            self._parser.Parse(text, True)
        except expat.ExpatError as error:
            raise self._error(f"the XML is damaged ({expat.ErrorString(error.code)}). Export it again.") from None
        longest = max(self._lines["trk"], key=len, default=[]) or max(self._lines["rte"], key=len, default=[])
        return np.array(longest, dtype=float).reshape(-1, 2)

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if not self._elements and name != "gpx":
            raise self._error(f"this XML is <{shorten(name)}>, not <gpx>. Export the track as GPX.")
        self._depth, self._elements = self._depth + 1, self._elements + 1
        if self._depth > MAX_DEPTH:
            raise self._error(f"is nested more than {MAX_DEPTH} deep. Export it again.")
        if self._elements > MAX_ELEMENTS:
            raise self._error(f"has more than {MAX_ELEMENTS:,} elements. Export a shorter part.")
        if name in self._lines:
            self._lines[name].append([])
        elif name in ("trkpt", "rtept") and (lines := self._lines[name[:3]]):
            lines[-1].append((self._degrees(attributes, "lat", 90), self._degrees(attributes, "lon", 360)))

    def _end_element(self, _: str) -> None:
        self._depth -= 1

    def _degrees(self, attributes: dict[str, str], name: str, limit: float) -> float:
        text = attributes.get(name, "")
        value = parse_number(text.replace(",", "."), ".")
        if value is None or not abs(value) <= limit:
            raise self._error(f"{name} is '{shorten(text)}', not decimal degrees. Correct or remove the point.")
        return value

    def _refuse_doctype(self, *_: object) -> None:
        raise self._error("has a DOCTYPE, which GPX does not use and tierod does not read. Remove it.")

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self._source}: line {self._parser.CurrentLineNumber}: {problem}")
