"""A log that is a table."""

import re
from pathlib import Path

import numpy as np

from tierod.errors import InputError
from tierod.files.problems import closest_name
from tierod.files.tables import read_table
from tierod.files.text import shorten
from tierod.files.versions import refuse_newer_comment
from tierod.logs.mapping import Term
from tierod.logs.trace import Floats
from tierod.logs.vocabulary import SIGNALS, split_unit

LOG_FORMAT = 1


class CsvSource:
    def __init__(self, path: Path) -> None:
        self._table = read_table(path, names=SIGNALS)
        refuse_newer_comment(path, self._table.preamble, LOG_FORMAT)
        if not self._table.header:
            raise InputError(f"{path}: has no header. Add a first line that names the columns, such as time_s.")
        self._columns = [name or f"column{index + 1}" for index, name in enumerate(self._table.header)]

    def find_column(self, name: str, signal: str) -> str | None:
        if name.startswith("-"):
            return None
        name = re.sub(r"[\s-]+", "_", name.lower())
        stems = [column for column in self._columns if split_unit(column)[0] == name]
        return name if name in self._columns else stems[0] if len(stems) == 1 else None

    def candidates(self, signal: str) -> list[Term]:
        if signal in self._columns:
            return [Term(signal)]
        pattern = f"{signal}|{SIGNALS[signal].synonyms}"
        found = [Term(column) for column in self._columns if re.fullmatch(pattern, split_unit(column)[0])]
        if not found and signal == "time_s" and not self._table.header[0]:
            first = self.values(self._columns[0])
            if np.any(first % 1 > 0):  # whole numbers there are a row count
                return [Term(self._columns[0])]
        return found

    def values(self, column: str) -> Floats:
        key = column if column in self._table.header else self._columns.index(column)
        return self._table.numbers(key, allow_gaps=True)

    def labels(self, column: str) -> Floats:
        texts = self._table.texts(self._columns.index(column))
        return np.unique(texts, return_inverse=True)[1].astype(float)

    def place(self, row: int) -> str:
        return f"line {self._table.line_numbers[row]}"

    def contents(self) -> str:
        return f"Its columns are {shorten(', '.join(self._columns), 400)}."

    def advice(self, signal: str) -> str:
        closest = closest_name(signal, (column for column in self._columns if column not in SIGNALS))
        return f"--map {signal}=COLUMN[:UNIT]" + (f" (perhaps {shorten(closest)})" if closest else "")
