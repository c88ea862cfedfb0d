"""What every fit answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Fit:
    values: Mapping[str, Any]
    """For the vehicle file, by dotted key."""
    lines: Sequence[str]
    """What was found, and how well it holds on data that the fit did not see."""
    draw: Callable[[Any], None]
    """Plots the fit on a matplotlib figure."""
