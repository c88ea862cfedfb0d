"""From what the user types after --track to a track."""

import math

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.sim.tracks.csv_files import read_track
from tierod.sim.tracks.generator import generate_track
from tierod.sim.tracks.options import BarrierOptions, RandomWorldOptions
from tierod.sim.tracks.spec import Spec, parse_spec
from tierod.sim.tracks.track import Track

# For a vehicle whose tightest bend is 8 m, this fills a rink of 61 m by 26 m. All else scales with that radius.
STRAIGHT_RADII = 4.5
SHIFT_RADII = 0.25
OVALS = 3
POINTS_PER_RADIUS = 8
_STRAIGHT_M = 200.0
_SLALOM_RADII = 12.5  # 100 m for the Ecocar


def rink_track(min_radius_m: float, road_width_m: float) -> Track:
    straight_m, shift_m, step_m = (
        STRAIGHT_RADII * min_radius_m,
        SHIFT_RADII * min_radius_m,
        min_radius_m / POINTS_PER_RADIUS,
    )
    points, x_m, y_m = [], 0.0, 0.0
    # One end is turned wider than the other, so each oval lies one blade's width further across.
    for way, radius_m in [(1, min_radius_m + shift_m / 2), (-1, min_radius_m)] * OVALS:
        count = round(straight_m / step_m)
        points += [(x_m + way * straight_m * index / count, y_m) for index in range(count)]
        x_m += way * straight_m
        count = round(math.pi * radius_m / step_m)
        angles = [math.pi * index / count for index in range(count)]
        points += [
            (x_m + way * radius_m * math.sin(each), y_m + way * radius_m * (1 - math.cos(each))) for each in angles
        ]
        y_m += 2 * way * radius_m
    points += [(x_m + step_m * index, y_m) for index in range(round(straight_m / step_m) + 1)]
    return Track("rink", points, road_width_m / 2, closed=False)


def load_track(spec: str, *, min_radius_m: float, road_width_m: float) -> Track | None:
    """The road alone, without what stands on it. An empty world gives None."""
    return make_track(parse_spec(spec), min_radius_m=min_radius_m, road_width_m=road_width_m)[0]


def make_track(spec: Spec, *, min_radius_m: float, road_width_m: float) -> tuple[Track | None, BarrierOptions]:
    source = spec.name if spec.is_file else f"{spec.name} track"
    if spec.name in ("random", "challenge1"):
        both = parse_model(RandomWorldOptions, spec.options, source)
        return generate_track(both, min_radius_m=min_radius_m, road_width_m=road_width_m), both
    if spec.name in ("empty", "model"):
        if set(spec.options) - {"hills"}:
            raise InputError(f"{source}: has no road, and so no options but hills. Write just {spec.name}.")
        return None, parse_model(BarrierOptions, spec.options, source)
    options = parse_model(BarrierOptions, spec.options, source)
    if spec.is_file:
        return read_track(spec.name, road_width_m=road_width_m), options
    if spec.name == "rink":
        options.barriers = False  # the ovals lie across one another
        return rink_track(min_radius_m, road_width_m), options
    length_m = _STRAIGHT_M if spec.name == "straight" else _SLALOM_RADII * min_radius_m
    return Track(spec.name, [(0.0, 0.0), (length_m, 0.0)], road_width_m / 2, closed=False), options
