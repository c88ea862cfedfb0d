"""tierod check: says what tierod understands of a file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tierod.cli.file_kinds import LOG, describe_log, recognise
from tierod.cli.log_options import MapOption, log_options
from tierod.errors import InputError
from tierod.files.text import printable
from tierod.logs.bags import is_bag


def check(
    files: Annotated[list[Path], typer.Argument(help="The files to check.", readable=False)], maps: MapOption = None
) -> None:
    """Validate files that tierod reads, and say what it understood."""
    all_good = True
    options = log_options(maps)
    for path in files:
        try:
            kind = LOG if maps or is_bag(path) or (path / "trace.csv").is_file() else recognise(path)
            lines = kind.describe(path) if kind.describe else describe_log(path, options)
        except (InputError, OSError) as error:
            problem = error if isinstance(error, InputError) else InputError.of_path(error)
            print(printable(f"tierod: {problem}"), file=sys.stderr)
            all_good = False
        else:
            print(printable("\n  ".join([f"{path}: a valid {kind.name}", *lines])), flush=True)
    if not all_good:
        raise typer.Exit(InputError.exit_status)
