"""tierod check: says what tierod understands of a file."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from tierod.errors import InputError
from tierod.files.text import MEGABYTE, read_text

_MAX_BYTES = 256 * MEGABYTE  # each kind's own reader may have a lower limit
_HEAD_CHARACTERS = 64_000
_ASSUMED_ROAD_WIDTH_M = 6.5


class _Kind(NamedTuple):
    name: str
    pattern: str  # that the start of such a file matches, in any letter case
    suffixes: tuple[str, ...]  # for a file that matches no kind's pattern
    describe: Callable[[Path], list[str]]


def _describe_vehicle(path: Path) -> list[str]:
    from tierod.vehicle.loading import load_description

    return load_description(str(path)).describe()


def _describe_calibration(path: Path) -> list[str]:
    from tierod.calibration.store import read_calibration

    file, _ = read_calibration(path)
    return [f"the {file.part} of the {'simulated' if file.simulated else 'real'} {file.vehicle}, from {file.date}"]


def _describe_track(path: Path) -> list[str]:
    from tierod.sim.tracks.importing import ImportOptions, import_track

    track, origin_deg = import_track(path, ImportOptions(), road_width_m=_ASSUMED_ROAD_WIDTH_M)
    if origin_deg is None:
        return track.describe()
    origin = f"from latitude {origin_deg[0]:.6f}, longitude {origin_deg[1]:.6f}; tierod track import converts it"
    return [*track.describe(), origin]


# The first kind that fits is taken.
_KINDS = (
    _Kind("vehicle", r"^chassis *:", (".yaml", ".yml"), _describe_vehicle),
    _Kind("calibration", r"^simulated *:", (".yaml",), _describe_calibration),
    _Kind("GPX track", r"<(\w+:)?gpx\b", (".gpx",), _describe_track),
    _Kind(
        "track",
        r"tierod track version|^[^\w\n]*x(_m)?[^\w\n]+y(_m)?\b|\b(gps_)?lat(itude)?(_deg)?\b",
        (".csv", ".tsv"),
        _describe_track,
    ),
)


def check(files: Annotated[list[Path], typer.Argument(help="The files to check.", readable=False)]) -> None:
    """Validate files that tierod reads, and say what it understood."""
    all_good = True
    for path in files:
        try:
            kind = _recognise(path)
            print(f"{path}: a valid {kind.name}", *kind.describe(path), sep="\n  ", flush=True)
        except InputError as error:
            print(f"tierod: {error}", file=sys.stderr)
            all_good = False
    if not all_good:
        raise typer.Exit(InputError.exit_status)


def _recognise(path: Path) -> _Kind:
    head = read_text(path, max_bytes=_MAX_BYTES)[:_HEAD_CHARACTERS]
    kinds = [kind for kind in _KINDS if re.search(kind.pattern, head, re.IGNORECASE | re.MULTILINE)]
    kinds += [kind for kind in _KINDS if path.suffix.lower() in kind.suffixes]
    if not kinds:
        known = ", ".join(f"{kind.name} ({kind.suffixes[0]})" for kind in _KINDS)
        raise InputError(f"{path}: is not a kind of file that tierod knows. It reads: {known}.")
    return kinds[0]
