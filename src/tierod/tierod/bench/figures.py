"""What a benchmark is given, and what it answers."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tierod.toolchain.gazebo import missing_reason

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        """NaN misses any target."""
        too_high = self.at_most is not None and not self.value <= self.at_most
        return too_high or (self.at_least is not None and not self.value >= self.at_least)

    @property
    def target(self) -> str:
        bounds = (("at most", self.at_most), ("at least", self.at_least))
        return ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)


@dataclass(frozen=True)
class Effort:
    quick: bool = False
    """A small sample, to see that the benchmark works."""
    data: Path | None = None
    """A folder of real tracks and logs."""

    def count(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def simulators(self, builtin: int, gazebo: int) -> list[tuple[str, int]]:
        """Each physics that is installed, with its number of runs."""
        return [("builtin", builtin), *([] if missing_reason() else [("gazebo", gazebo)])]

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        if self.quick:
            return list(map(function, items))
        with ProcessPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(function, items))
