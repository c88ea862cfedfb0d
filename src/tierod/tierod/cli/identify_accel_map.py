"""tierod identify accel-map: Autoware's pedal maps from logs."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tierod.cli.log_options import MapOption, log_options
from tierod.errors import InputError
from tierod.files.outputs import refuse_input, refuse_other_kind


def accel_map(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="CSV files or bags.", readable=False)],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The accel map. The brake map and a plot go beside it.")],
    vehicle: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="The car, for advice on its brake.")] = None,
    maps: MapOption = None,
) -> None:
    """Fit accel and brake maps, in Autoware's format, to ordinary driving."""
    from tierod.identification.accel_map import NEEDED, brake_advice, fit_accel_map
    from tierod.identification.result import write_plot
    from tierod.logs.reading import read_logs
    from tierod.vehicle.loading import load_description
    from tierod.vehicle.models.pedal_maps import write_pedal_map

    brake_out, plot_out = _companions(out, [*logs, *([Path(vehicle)] if vehicle else [])])
    car = load_description(vehicle) if vehicle else None
    title = car.name if car else logs[0].name
    options = log_options(maps)
    fit = fit_accel_map([run for log in logs for run in read_logs(log, NEEDED, options)])

    def draw(figure: Any) -> None:
        figure.set_size_inches(12, 8)
        figure.suptitle(title.replace("$", r"\$"))
        fit.draw(figure)

    write_pedal_map(out, fit.accel_map)
    if fit.brake_map:
        write_pedal_map(brake_out, fit.brake_map)
    write_plot(plot_out, draw)
    print(*fit.lines, *brake_advice(fit, car), sep="\n")
    print(f"Wrote {out}{f', {brake_out}' if fit.brake_map else ''} and {plot_out}")


def _companions(out: Path, inputs: list[Path]) -> tuple[Path, Path]:
    if out.is_dir() or out.suffix.lower() == ".png":
        raise InputError(f"{out}: --out names the accel map's file. Give one such as accel_map.csv.")
    stem = out.stem.replace("accel", "brake") if "accel" in out.stem else f"{out.stem}_brake"
    brake_out, plot_out = out.with_stem(stem), out.with_suffix(".png")
    for path in (out, brake_out, plot_out):
        refuse_input(path, inputs)
    if brake_out.exists() and not out.exists():
        raise InputError(f"{brake_out}: is in the way of the brake map. Move it, or choose another --out.")
    for path in (out, brake_out):
        refuse_other_kind(path, "a pedal map", r"^\W*default\b")
    return brake_out, plot_out
