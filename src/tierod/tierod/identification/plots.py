"""Writes a fit's picture."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from tierod.files.atomic import write_bytes


def write_plot(path: Path, draw: Callable[[Any], None]) -> None:
    figure = Figure(figsize=(11, 6), dpi=110, constrained_layout=True)
    draw(figure)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    write_bytes(path, picture.getvalue())
