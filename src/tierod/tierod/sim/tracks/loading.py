"""From what the user types after --track to a track."""

from pathlib import Path

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.files.text import shorten
from tierod.sim.tracks.csv_files import read_track
from tierod.sim.tracks.generator import generate_track
from tierod.sim.tracks.options import TrackOptions
from tierod.sim.tracks.track import Track

_STRAIGHT_M = 200.0


def load_track(spec: str, *, min_radius_m: float, road_width_m: float) -> Track | None:
    """`random[:SEED,OPTION=VALUE...]`, `straight`, a centre-line file, or `empty`, which gives None."""
    kind, _, settings = spec.partition(":")
    kind = kind.strip().lower()
    if kind == "random":
        return generate_track(_parse_options(settings), min_radius_m=min_radius_m, road_width_m=road_width_m)
    if kind == "straight" and not settings:
        return Track("straight", [(0.0, 0.0), (_STRAIGHT_M, 0.0)], road_width_m / 2, closed=False)
    if kind == "empty" and not settings:
        return None
    if not spec or not (Path(spec).suffix or "/" in spec or Path(spec[:255]).exists()):
        raise InputError(
            f"track '{shorten(spec)}' is not known. Use random:SEED, straight, empty, or a centre-line CSV file."
        )
    return read_track(spec, road_width_m=road_width_m)


def _parse_options(settings: str) -> TrackOptions:
    values: dict[str, str] = {}
    for position, setting in enumerate(filter(str.strip, settings.split(","))):
        name, equals, value = setting.partition("=")
        if not equals:
            if position:
                raise InputError(
                    f"random track: '{shorten(setting)}' is not NAME=VALUE. Write as in random:3,size=150."
                )
            name, value = "seed", setting
        name = name.strip().lower()
        if name in values:
            raise InputError(f"random track: {shorten(name)} is given twice. Keep one.")
        values[name] = value.strip()
    return parse_model(TrackOptions, values, "random track")
