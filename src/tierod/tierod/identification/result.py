"""What a fit hands back, and how its plots are saved."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from tierod.files.atomic import write_bytes


@dataclass(frozen=True)
class Fit:
    values: Mapping[str, Any]
    """For the vehicle file, by dotted key."""
    lines: Sequence[str]
    """What was found, and how well it holds on data that the fit did not see."""
    draw: Callable[[Any], None]
    """Plots the fit on a matplotlib figure."""


def write_plot(path: Path, draw: Callable[[Any], None]) -> None:
    figure = Figure(figsize=(11, 6), dpi=110, constrained_layout=True)
    draw(figure)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    write_bytes(path, picture.getvalue())
