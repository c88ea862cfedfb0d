"""The entry point of the tierod command."""

import gc
import sys
from typing import Any

import typer

from tierod.cli import (
    batch,
    bench,
    check,
    check_driver,
    compiling,
    doctor,
    identify,
    record,
    replay,
    report,
    services,
    setup_gazebo,
    sim,
    slip,
    track,
    up,
)
from tierod.errors import InputError, TierodError
from tierod.files.text import printable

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
app.command()(check_driver.check_driver)
app.add_typer(track.app, name="track")
app.command()(report.report)
app.command()(record.record)
app.command()(replay.replay)
app.command()(slip.slip)
app.add_typer(identify.app, name="identify")
app.command()(batch.batch)
app.command()(bench.bench)
app.command()(doctor.doctor)
app.command("compile")(compiling.compile_lockstep)
app.command()(setup_gazebo.setup_gazebo)


def _subcommand_help(words: list[str]) -> str | None:
    """Skips the parsing of the outer commands' options, for which typer would import pydantic."""
    if len(words) < 2 or words[-1] != "--help":
        return None
    command: Any = typer.main.get_command(app)
    context = typer.Context(command, info_name="tierod")
    for word in words[:-1]:
        if (command := getattr(command, "commands", {}).get(word)) is None:
            return None
        context = typer.Context(command, parent=context, info_name=word)
    return context.get_help()


def _fail(error: TierodError) -> None:
    print(printable(f"tierod: {error}"), file=sys.stderr)
    sys.exit(error.exit_status)


def main() -> None:
    # Imports and long logs make many objects and little garbage, which Python would look for far too often.
    gc.set_threshold(100_000)
    try:
        if text := _subcommand_help(sys.argv[1:]):
            print(text)
        else:
            app(prog_name="tierod")
    except TierodError as error:
        _fail(error)
    except OSError as error:
        if error.filename is None:
            raise
        _fail(InputError.of_path(error))
    finally:
        gc.freeze()  # spares the exit a last search of everything that was imported
