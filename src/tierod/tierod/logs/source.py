"""What a log's format must offer so that its signals can be read."""

from typing import Protocol

from tierod.logs.mapping import Term
from tierod.logs.trace import Floats


class Source(Protocol):
    def find_column(self, name: str, signal: str) -> str | None:
        """The column that a user means by this name."""

    def candidates(self, signal: str) -> list[Term]:
        """The columns that may hold the signal, all equally likely."""

    def values(self, column: str) -> Floats:
        """One for each row. NaN where there is none."""

    def labels(self, column: str) -> Floats:
        """A number for each row, which changes where the column does, even if that holds text."""

    def place(self, row: int) -> str: ...

    def contents(self) -> str:
        """A sentence that lists what there is to choose from."""

    def advice(self, signal: str) -> str:
        """An option that would supply a missing signal."""
