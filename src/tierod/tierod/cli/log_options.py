"""The options of every command that reads logs."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from tierod.files.text import printable

if TYPE_CHECKING:
    from tierod.logs.mapping import LogOptions

MapOption = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="SIGNAL=COLUMN",
        help="Where a log has a signal, such as speed_mps=wheel_fl:km/h, ay_mps2=-lat:g or imu=/topic. Repeatable.",
    ),
]


def log_options(maps: list[str] | None) -> "LogOptions":
    """What was assumed about a log goes to standard error."""
    from tierod.logs.mapping import LogOptions, parse_maps

    return LogOptions(parse_maps(maps or []), note=lambda text: print(printable(f"note: {text}"), file=sys.stderr))
