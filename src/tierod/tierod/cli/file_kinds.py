"""The kinds of file that tierod reads: how each is told from the others, and what is said about it."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tierod.errors import InputError
from tierod.files.text import read_start, read_text

if TYPE_CHECKING:
    from tierod.logs.mapping import LogOptions

_LINE_CHARACTERS = 2000  # the patterns would be slow on longer lines
_ASSUMED_ROAD_WIDTH_M = 6.5


class Kind(NamedTuple):
    name: str
    pattern: str  # that the start of such a file matches, in any letter case
    suffixes: tuple[str, ...]  # for a file that matches no kind's pattern
    describe: Callable[[Path], list[str]] | None  # None for a log, which also takes options


def _describe_vehicle(path: Path) -> list[str]:
    from tierod.vehicle.loading import load_description

    return load_description(str(path)).describe()


def _describe_calibration(path: Path) -> list[str]:
    from tierod.calibration.store import read_calibration

    file, _ = read_calibration(path)
    return [f"the {file.part} of the {'simulated' if file.simulated else 'real'} {file.vehicle}, from {file.date}"]


def _describe_vesc_config(path: Path) -> list[str]:
    from tierod.vehicle.vesc_config import describe_vesc_config

    return describe_vesc_config(path)


def _describe_autopilot(path: Path) -> list[str]:
    from tierod.autopilot.conf import describe_conf

    return describe_conf(path)


def _describe_batch(path: Path) -> list[str]:
    from tierod.batch.run import describe_batch

    return describe_batch(path)


def _describe_summary(path: Path) -> list[str]:
    from tierod.logs.run_files import read_summary

    summary = read_summary(path)
    return [f"{summary.vehicle} on {summary.track}", summary.outcome]


def _describe_scene(path: Path) -> list[str]:
    from tierod.logs.run_files import read_scene

    scene = read_scene(path)
    return [f"{len(scene.centre)} points of centre line, {len(scene.obstacles)} obstacles"]


def _describe_journal(path: Path) -> list[str]:
    from tierod.batch.results.journal import read_journal

    return [f"{len(read_journal(path))} results"]


def _describe_track(path: Path) -> list[str]:
    from tierod.sim.tracks.importing import ImportOptions, import_track

    track, origin_deg = import_track(path, ImportOptions(), road_width_m=_ASSUMED_ROAD_WIDTH_M)
    if origin_deg is None:
        return track.describe()
    origin = f"from latitude {origin_deg[0]:.6f}, longitude {origin_deg[1]:.6f}; tierod track import converts it"
    return [*track.describe(), origin]


def describe_log(path: Path, options: "LogOptions") -> list[str]:
    from tierod.logs.driving import MOTION
    from tierod.logs.reading import read_logs

    notes: list[str] = []
    runs = read_logs(path, [], replace(options, note=notes.append))
    rows, seconds = sum(map(len, runs)), sum(run.duration_s for run in runs)
    lines = [f"{rows} rows, {seconds:.1f} s, {len(runs)} run{'s' * (len(runs) > 1)}", ", ".join(runs[0].columns)]
    if missing := [signal for signal in MOTION if signal not in runs[0].columns]:
        lines.append(f"tierod slip would also need {', '.join(missing)}; --map says where a signal is")
    return lines + [note.removeprefix(f"{path}: ") for note in notes]


def _describe_pedal_map(path: Path) -> list[str]:
    from tierod.vehicle.models.pedal_maps import read_pedal_map

    found = read_pedal_map(path, braking=None)
    cells = [cell for row in found.accelerations_mps2 for cell in row]
    return [
        f"{'brake' if found.braking else 'accel'} map, from {min(cells):g} to {max(cells):g} m/s²",
        f"{len(found.pedals)} pedals from {found.pedals[0]:g} to {found.pedals[-1]:g}",
        f"{len(found.speeds_mps)} speeds from {found.speeds_mps[0]:g} to {found.speeds_mps[-1]:g} m/s",
    ]


# Logs often have x and y as tracks do, so they are told by a signal that only a driven car has.
_LOG_PATTERN = (
    r"\A(?![\s\S]*tierod track version)(?:.*\n){0,20}?(?=.*[,;\t|])"
    r"(?:(?=.*\b(?:time|t\b|stamp))|(?=[ \"\ufffd\u201c\u201d]*[,;\t]))"
    r".*(?:\b(?:steer|delta\b|throttle|yaw_?rate|gyro|a_?[xy](?:\b|_)|wheel|servo)|\btime_s\b.*\bspeed_mps)"
)
LOG = Kind("log", _LOG_PATTERN, (".bag", ".db3", ".mcap"), None)
_AUTOPILOT = Kind("autopilot configuration", r"(?!)", (".conf",), _describe_autopilot)
# The first kind that fits is taken.
_KINDS = (
    _AUTOPILOT,
    Kind("batch journal", r'\A\{"kind": "tierod batch journal"', ("journal.jsonl",), _describe_journal),
    Kind("run summary", r'\A\{\s*"format": \d+,\s*"completed"', ("summary.json",), _describe_summary),
    Kind("run scene", r'\A\{\s*"format": \d+,\s*"centre"', ("scene.json",), _describe_scene),
    Kind("vehicle", r"^chassis *:", (".yaml", ".yml"), _describe_vehicle),
    Kind("batch", r"^(vehicles|tracks|followers|speeds|faults|seeds|parameters) *:", ("batch.yaml",), _describe_batch),
    Kind("calibration", r"^simulated *:", (".yaml",), _describe_calibration),
    Kind(
        "VESC configuration",
        r"\b(speed_to_erpm|steering_angle_to_servo)_\w+\W? *:",
        ("vesc.yaml",),
        _describe_vesc_config,
    ),
    Kind("GPX track", r"<(\w+:)?gpx\b", (".gpx",), _describe_track),
    LOG,
    Kind(
        "pedal map",
        r"\A(?:.*\n){0,3}?[ \"]*default\b\W+\d|\A[ \"]*[a-z][\w -]*\"?(?: *[,;\t][ \"]*[\d.]+\"?){3,} *$",
        ("_map.csv",),
        _describe_pedal_map,
    ),
    Kind(
        "track",
        r"tierod track version|^[^\w\n]*x(_m)?[^\w\n]+y(_m)?\b|\b(gps_)?lat(itude)?(_deg)?\b",
        (".csv", ".tsv"),
        _describe_track,
    ),
)


def recognise(path: Path) -> Kind:
    if path.name.lower().endswith(_AUTOPILOT.suffixes):  # its comments and arguments can look like anything
        return _AUTOPILOT
    head = "\n".join(re.sub(" +", " ", line)[:_LINE_CHARACTERS] for line in read_start(path).split("\n"))
    kinds = [kind for kind in _KINDS if re.search(kind.pattern, head, re.IGNORECASE | re.MULTILINE)]
    by_suffix = [kind for kind in _KINDS if path.name.lower().endswith(kind.suffixes)]
    kinds += sorted(by_suffix, key=lambda kind: kind.suffixes[0].startswith("."))  # vesc.yaml says more than .yaml
    if not kinds and path.is_fifo():
        raise InputError(f"{path}: is a pipe, whose kind cannot be told without using it up. Save it as a file.")
    if not kinds:
        read_text(path)  # says so if it is missing, a folder or not text
        known = ", ".join(f"{kind.name} ({kind.suffixes[0]})" for kind in _KINDS)
        raise InputError(f"{path}: is not a kind of file that tierod knows. It reads: {known}.")
    return kinds[0]
