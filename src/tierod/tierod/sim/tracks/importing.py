"""Makes a track of a team's own file: a centre line, GPX, or a table of latitude and longitude."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from tierod.errors import InputError
from tierod.files.models import Section
from tierod.files.text import FilePath
from tierod.sim.tracks.csv_files import read_track
from tierod.sim.tracks.gps_files import read_fixes, to_local_metres
from tierod.sim.tracks.recordings import tidy_recording
from tierod.sim.tracks.track import Track

_SMOOTHING_WIDTHS = 0.75


class ImportOptions(Section):
    """Lengths are in metres. What is left out follows from the file, or else from the vehicle."""

    width: float | None = Field(default=None, ge=0.01, le=1000)
    smoothing: float | None = Field(default=None, ge=0.01, le=1000)
    loop: bool | None = None


class Imported(NamedTuple):
    track: Track
    origin_deg: tuple[float, float] | None
    """Latitude and longitude of (0, 0), if the file had any."""


def import_track(path: FilePath, options: ImportOptions, *, road_width_m: float) -> Imported:
    """`road_width_m` is the vehicle's usual one, which also sets the scale of the smoothing."""
    name, width_m = Path(path).stem, options.width or road_width_m
    fixes = read_fixes(path)
    if fixes is not None:
        points, closed, origin_deg = to_local_metres(fixes, str(path)), options.loop, (fixes[0, 0], fixes[0, 1])
    else:
        given = read_track(path, road_width_m=road_width_m, closed=options.loop)
        if options.smoothing is None:
            widths_m = width_m / 2 if options.width else given.given_widths_m
            return Imported(Track(name, given.given_points, widths_m, given.centre.closed), None)
        points, closed, origin_deg = given.given_points, given.centre.closed or options.loop, None
        width_m = options.width or float(np.median(given.given_widths_m.sum(axis=1)))
    smoothing_m = options.smoothing or _SMOOTHING_WIDTHS * road_width_m
    try:
        line, closed = tidy_recording(points, smoothing_m, width_m, closed)
        return Imported(Track(name, np.round(line, 4) + 0.0, width_m / 2, closed), origin_deg)
    except ValueError as error:
        raise InputError(
            f"{path}: no track comes of it with {smoothing_m:.3g} m of smoothing: {error}. "
            "Check that it is the right file, or change --smoothing."
        ) from None
