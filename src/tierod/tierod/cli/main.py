"""The entry point of the tierod command."""

import sys

import typer

from tierod.cli import bench, check, doctor, identify, record, report, services, setup_gazebo, sim, slip, track, up
from tierod.errors import TierodError

app = typer.Typer(
    help="The vehicle interface between your navigation code and your car.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(sim.sim)
app.command()(up.up)
app.command()(services.call)
app.command()(services.calibrate)
app.command()(check.check)
app.add_typer(track.app, name="track")
app.command()(report.report)
app.command()(record.record)
app.command()(slip.slip)
app.add_typer(identify.app, name="identify")
app.command()(bench.bench)
app.command()(doctor.doctor)
app.command()(setup_gazebo.setup_gazebo)


def main() -> None:
    try:
        app(prog_name="tierod")
    except TierodError as error:
        print(f"tierod: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
