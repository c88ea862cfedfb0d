"""`tierod identify`: fits parts of a vehicle file to logs."""

import importlib
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from tierod.cli.identify_accel_map import accel_map
from tierod.cli.log_options import MapOption, log_options
from tierod.errors import InputError

app = typer.Typer(help="Fit a vehicle's parameters to logs.", no_args_is_help=True, rich_markup_mode=None)


class Kind(NamedTuple):
    module: str
    """In `tierod.identification`, with a function `identify_KIND(logs, vehicle) -> Fit`."""
    needs: tuple[str, ...]
    help: str


_TURNING = ("yaw_rate_radps", "speed_mps")
_MOTION = ("ax_mps2", "ay_mps2", *_TURNING, "steering_rad")
KINDS = {
    "slip": Kind("slip_report", (*_MOTION, "sideslip_rad"), "The slip observers' settings, from measured side-slip."),
    "tyres": Kind("tyres", _MOTION, "Brush and Pacejka tyres, from a ramp steer or hard driving with side-slip."),
    "steering": Kind("steering", _TURNING, "The steering's offset and delay, or a servo's table, from circles."),
    "understeer": Kind("understeer", _TURNING, "The understeer, from circles at several speeds."),
}


def _add_command(name: str, kind: Kind) -> None:
    @app.command(name, help=kind.help)
    def command(
        logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="CSV logs or ROS bags.", readable=False)],
        vehicle: Annotated[str, typer.Option(metavar="NAME|FILE", help="A name and a chassis are enough.")],
        out: Annotated[Path, typer.Option(metavar="FILE", help="The new vehicle file, which may be the given one.")],
        mappings: MapOption = None,
    ) -> None:
        from tierod.files.outputs import refuse_other_kind
        from tierod.identification.result import write_plot
        from tierod.logs.reading import read_logs
        from tierod.vehicle.editing import write_changed
        from tierod.vehicle.loading import load_description

        car = load_description(vehicle)
        if out.suffix.lower() not in (".yaml", ".yml") or out.is_dir():
            raise InputError(f"{out}: --out is the vehicle file to write. Give a file name that ends in .yaml.")
        refuse_other_kind(out, "a vehicle file", r"\bchassis\W*:")
        runs = [run for log in logs for run in read_logs(log, kind.needs, log_options(mappings))]
        fit = getattr(importlib.import_module(f"tierod.identification.{kind.module}"), f"identify_{name}")(runs, car)
        print("\n".join(fit.lines))
        write_changed(vehicle, fit.values, out)
        plot = out.with_name(f"{out.stem}_{name}.png")
        write_plot(plot, fit.draw)
        print(f"Wrote {out} and {plot}")


for _name, _kind in KINDS.items():
    _add_command(_name, _kind)
app.command("accel-map")(accel_map)
