"""tierod track: makes tracks."""

import math
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tierod.errors import InputError
from tierod.files.outputs import refuse_input

if TYPE_CHECKING:
    from tierod.sim.tracks import Track
    from tierod.vehicle.simulation import VehicleFile

app = typer.Typer(help="Make tracks and their Gazebo worlds.", no_args_is_help=True, rich_markup_mode=None)

_VehicleName = Annotated[str, typer.Option(help="Name or file of the vehicle that must be able to drive it.")]
_Gaps = Annotated[int | None, typer.Option(help="Number of gaps in the barriers. Default: none.")]
_GapWidth = Annotated[float | None, typer.Option(help="Their mean width, in m. Default: 2 for the Ecocar.")]
_GapStd = Annotated[float | None, typer.Option(help="Its standard deviation, in m. Default: a quarter of the mean.")]
_Barriers = Annotated[bool, typer.Option(help="Whether the world has barriers.")]
_Force = Annotated[bool, typer.Option("--force", help="Replace the files if they exist.")]


@app.command()
def generate(
    *,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="CSV to write. Default: track_SEED.csv.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed and options give the same track.")] = 0,
    vehicle: _VehicleName = "ecocar",
    size: Annotated[float | None, typer.Option(help="Side of the box, in m. Default: 100 for the Ecocar.")] = None,
    diff: Annotated[float, typer.Option(help="Difficulty: higher gives deeper bends.")] = 1.0,
    points: Annotated[int, typer.Option(help="Number of random points whose hull is the outline.")] = 10,
    maxdisp: Annotated[float | None, typer.Option(help="Depth of added bends, in m. Default: 0.3 size.")] = None,
    mindist: Annotated[float | None, typer.Option(help="Least gap between points, in m. Default: 0.1 size.")] = None,
    roadwidth: Annotated[float | None, typer.Option(help="Road width, in m. Default: the vehicle's.")] = None,
    gaps: _Gaps = None,
    gap_width: _GapWidth = None,
    gap_std: _GapStd = None,
    barriers: _Barriers = True,
    force: _Force = False,
) -> None:
    """Write a random closed track as a centre-line CSV, and its Gazebo world beside it."""
    from tierod.files.models import parse_model
    from tierod.sim.tracks import TrackOptions, generate_track
    from tierod.vehicle.loading import load_vehicle

    lengths = {"size": size, "maxdisp": maxdisp, "mindist": mindist, "roadwidth": roadwidth}
    options = parse_model(TrackOptions, {"seed": seed, "diff": diff, "points": points, **lengths}, "random track")
    car = load_vehicle(vehicle)
    needs = car.simulation.track
    track = generate_track(options, min_radius_m=needs.min_radius_m, road_width_m=needs.road_width_m)
    fencing = {"barriers": barriers, "gaps": gaps, "gap_width": gap_width, "gap_std": gap_std, "seed": seed}
    _write(out or Path(f"track_{seed}.csv"), track, car, fencing, force=force)


@app.command("import")
def import_(
    file: Annotated[
        Path, typer.Argument(help="Centre-line CSV, GPX, or CSV of latitude and longitude.", readable=False)
    ],
    *,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="CSV to write. Default: NAME_track.csv.")] = None,
    vehicle: _VehicleName = "ecocar",
    width: Annotated[float | None, typer.Option(help="Road width, in m. Default: the file's or the vehicle's.")] = None,
    loop: Annotated[bool | None, typer.Option("--loop/--open", help="Whether it is a loop. Default: detected.")] = None,
    smoothing: Annotated[
        float | None, typer.Option(help="Length to smooth over, in m. Default: 4.9 for GPS and the Ecocar.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the gaps.")] = 0,
    gaps: _Gaps = None,
    gap_width: _GapWidth = None,
    gap_std: _GapStd = None,
    barriers: _Barriers = True,
    force: _Force = False,
) -> None:
    """Write your own circuit as a centre-line CSV in metres, and its Gazebo world beside it."""
    from tierod.files.models import parse_model
    from tierod.sim.tracks.importing import ImportOptions, import_track
    from tierod.vehicle.loading import load_vehicle

    options = parse_model(ImportOptions, {"width": width, "loop": loop, "smoothing": smoothing}, "track import")
    car = load_vehicle(vehicle)
    track, origin_deg = import_track(file, options, road_width_m=car.simulation.track.road_width_m)
    out = out or Path(f"{file.stem}_track.csv")
    refuse_input(out, [file])
    fencing = {"barriers": barriers, "gaps": gaps, "gap_width": gap_width, "gap_std": gap_std, "seed": seed}
    _write(out, track, car, fencing, force=force, origin_deg=origin_deg)
    _warn_if_undrivable(track, car)


def _write(
    out: Path,
    track: "Track",
    car: "VehicleFile",
    fencing: Mapping[str, object],
    *,
    force: bool,
    origin_deg: tuple[float, float] | None = None,
) -> None:
    from tierod.files import atomic
    from tierod.files.models import parse_model
    from tierod.sim.gazebo.world_file import world_sdf
    from tierod.sim.tracks import write_track
    from tierod.sim.tracks.options import BarrierOptions
    from tierod.sim.world.loading import fence_track

    options = parse_model(BarrierOptions, fencing, "barriers")
    world_file = out.parent / f"{out.stem}.world"
    if world_file == out:
        raise InputError(f"{out}: is the name that the world gets. Give --out the name of the CSV file.")
    for path in (out, world_file):
        if os.path.isfile(path) and not force:  # noqa: PTH113 (Path.is_file raises in a folder that may not be read)
            raise InputError(f"{path}: exists already. Choose another --out, or add --force to replace it.")
    sdf = world_sdf(fence_track(track, car, options))
    write_track(out, track, origin_deg)
    if out.is_file():  # a pipe or a device has no place beside it
        atomic.write_text(world_file, sdf)
        chosen = options.model_dump(exclude_defaults=True, exclude=None if options.gaps else {"seed"})
        spec = ",".join([str(out), *(f"{name}={str(value).lower()}" for name, value in chosen.items())])
        print(f"Wrote {out} and {world_file}", *track.describe(), sep="\n  ")
        print(f"Drive it with --track {shlex.quote(spec)}")


def _warn_if_undrivable(track: "Track", car: "VehicleFile") -> None:
    radius_m, station_m = track.tightest_bend()
    least_m = car.chassis.wheelbase_m / math.tan(car.steering.max_angle_rad)
    if radius_m < least_m:
        print(
            f"tierod: warning: the bend {station_m:.0f} m from the start has a radius of {radius_m:.2g} m, and "
            f"{car.name} turns no tighter than {least_m:.2g} m. If that is noise, raise --smoothing.",
            file=sys.stderr,
        )
    narrowest_m = track.given_widths_m.sum(axis=1).min()
    if narrowest_m <= car.body.width_m:
        print(
            f"tierod: warning: the road narrows to {narrowest_m:.3g} m, and {car.name} is {car.body.width_m:g} m wide. "
            "Raise --width.",
            file=sys.stderr,
        )
