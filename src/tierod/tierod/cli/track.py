"""tierod track: makes tracks."""

import os
from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError

app = typer.Typer(help="Make tracks.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def generate(
    *,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="CSV to write. Default: track_SEED.csv.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed and options give the same track.")] = 0,
    vehicle: Annotated[str, typer.Option(help="Name or file of the vehicle that must be able to drive it.")] = "ecocar",
    size: Annotated[float | None, typer.Option(help="Side of the box, in m. Default: 100 for the Ecocar.")] = None,
    diff: Annotated[float, typer.Option(help="Difficulty: higher gives deeper bends.")] = 1.0,
    points: Annotated[int, typer.Option(help="Number of random points whose hull is the outline.")] = 10,
    maxdisp: Annotated[float | None, typer.Option(help="Depth of added bends, in m. Default: 0.3 size.")] = None,
    mindist: Annotated[float | None, typer.Option(help="Least gap between points, in m. Default: 0.1 size.")] = None,
    roadwidth: Annotated[float | None, typer.Option(help="Road width, in m. Default: the vehicle's.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a random closed track as a centre-line CSV."""
    from tierod.files.models import parse_model
    from tierod.sim.tracks import TrackOptions, generate_track, write_track
    from tierod.vehicle.loading import load_vehicle

    lengths = {"size": size, "maxdisp": maxdisp, "mindist": mindist, "roadwidth": roadwidth}
    options = parse_model(TrackOptions, {"seed": seed, "diff": diff, "points": points, **lengths}, "random track")
    needs = load_vehicle(vehicle).simulation.track
    track = generate_track(options, min_radius_m=needs.min_radius_m, road_width_m=needs.road_width_m)
    out = out or Path(f"track_{seed}.csv")
    if os.path.isfile(out) and not force:  # noqa: PTH113 (Path.is_file raises in a folder that may not be read)
        raise InputError(f"{out}: exists already. Choose another --out, or add --force to replace it.")
    write_track(out, track)
    print(f"Wrote {out}", *track.describe(), sep="\n  ")
