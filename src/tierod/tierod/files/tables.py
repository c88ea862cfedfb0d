"""The one reader of tables: CSV files as people, loggers and spreadsheets save them."""

import csv
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from tierod.errors import InputError
from tierod.files.numbers import find_decimal_mark, is_number, parse_number
from tierod.files.problems import closest_name
from tierod.files.text import MEGABYTE, FilePath, read_text, shorten

MAX_BYTES = 256 * MEGABYTE

_DELIMITERS = "\t;,| "
_HEAD_LINES = 200  # the header and the first row must be among these


@dataclass(frozen=True)
class Table:
    source: str
    preamble: list[str]  # titles and comments above the header, without their #
    header: list[str]  # lower case, with _ for spaces; empty if the file has none
    rows: list[list[str]]  # all equally long
    line_numbers: list[int]  # of each row in the file
    decimal_mark: str

    def texts(self, column: str | int) -> list[str]:
        index = self._index(column)
        return [row[index].strip() for row in self.rows]

    def numbers(self, column: str | int, *, allow_gaps: bool = False) -> NDArray[np.float64]:
        """A column by name or index. Empty and non-finite cells are refused, or are NaN with `allow_gaps`."""
        index = self._index(column)
        if self.decimal_mark == ".":
            try:
                values = np.array([float(row[index]) for row in self.rows])
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # the careful reading below accepts the cell or names it
        return np.array([self.number(row, index, allow_gaps=allow_gaps) for row in range(len(self.rows))])

    def number(self, row: int, index: int, *, allow_gaps: bool = False) -> float:
        cell = self.rows[row][index].strip()
        value = parse_number(cell, self.decimal_mark) if cell else math.nan
        if value is not None and math.isfinite(value):
            return value
        if value is not None and allow_gaps:
            return math.nan
        name = shorten(self.header[index]) if self.header and self.header[index] else f"column {index + 1}"
        if not cell:
            raise self.error(row, f"{name} is empty. Fill it in or remove the row.")
        if value is None and is_number(cell):
            raise self.error(
                row,
                f"{name} is '{shorten(cell)}', and the file leaves unclear whether that has decimals or thousands. "
                "Write all numbers with a decimal point and no grouping.",
            )
        raise self.error(row, f"{name} is '{shorten(cell)}', not a finite number. Correct it or remove the row.")

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}: line {self.line_numbers[row]}: {problem}")

    def _index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if self.header.count(column) > 1:
            raise InputError(f"{self.source}: two columns are named {column}. Rename or remove one.")
        if column in self.header:
            return self.header.index(column)
        if closest := closest_name(column, self.header):
            cure = f"If {shorten(closest)} is meant, and is in that unit, rename it."
        elif self.header:
            cure = f"Its columns are {shorten(', '.join(self.header), 200)}."
        else:
            cure = "Add a first line that names the columns."
        raise InputError(f"{self.source}: has no column {column}. {cure}")


def read_table(path: FilePath, *, names: Collection[str] = (), max_bytes: int = MAX_BYTES) -> Table:
    """The header is the line with most of `names`, or else the one above the first row of numbers."""
    text = read_text(path, max_bytes=max_bytes).replace("\u201c", '"').replace("\u201d", '"')
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip(_DELIMITERS + '"')]
    try:
        delimiter = _find_delimiter([line for _, line in lines[:_HEAD_LINES] if not _is_comment(line)])
        header, start = _find_header([line for _, line in lines[:_HEAD_LINES]], delimiter, names)
        body = [(number, line) for number, line in lines[start:] if not _is_comment(line)]
        rows = [_split(line, delimiter) for _, line in body]
    except csv.Error:
        raise InputError(f"{path}: has a cell too long for a table. Check that it is the right file.") from None
    if not rows:
        raise InputError(f"{path}: has no rows of numbers. Check that it is the right file.")
    preamble = [line.strip(_DELIMITERS + '#"') for _, line in lines[: start - bool(header)]]
    decimal_mark = find_decimal_mark(chain.from_iterable(rows), comma_is_usual=delimiter == ";")
    table = Table(str(path), preamble, header, rows, [number for number, _ in body], decimal_mark)
    _make_rectangular(table)
    return table


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith("#") and not line.lstrip(' \t"').startswith(("#N/A", "#DIV", "#VALUE"))


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(None if delimiter == " " else delimiter)


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _find_delimiter(lines: list[str]) -> str:
    """The one that leaves the largest share of the cells as numbers."""

    def share_of_numbers(delimiter: str) -> float:
        rows = [_split(line[:2000], delimiter) for line in lines[-20:]]
        numbers = sum(is_number(cell) for row in rows if len(row) > 1 for cell in row)
        return numbers / max(1, sum(bool(cell.strip()) for row in rows for cell in row))

    shares = {delimiter: share_of_numbers(delimiter) for delimiter in _DELIMITERS}
    shares[" "] /= 2  # spaces also pad cells and group thousands, so they need a clear lead
    return max(shares, key=shares.__getitem__) if any(shares.values()) else ","


def _column_names(line: str, delimiter: str) -> list[str]:
    cells = _trimmed(_split(line.lstrip("#% "), delimiter))
    return [re.sub(r"[\s-]+", "_", cell.strip(" \t#'\"\u2018\u2019").lower()) for cell in cells]


def _find_header(lines: list[str], delimiter: str, names: Collection[str]) -> tuple[list[str], int]:
    """The column names, if there are any, and the index of the first line below them."""
    rows = [[] if _is_comment(line) else _trimmed(_split(line, delimiter)) for line in lines]
    counts = [sum(map(is_number, row[:100])) for row in rows]
    usual = sorted(counts[-5:])[-1] if counts else 0
    first = next((index for index, count in enumerate(counts) if count > usual / 2), len(lines))
    above = [_column_names(line, delimiter) for line in lines[:first]]
    known = [len(set(names).intersection(header)) for header in above]
    if any(known):
        index = max(reversed(range(first)), key=known.__getitem__)
        return above[index], index + 1
    if first == len(lines):
        return [], first
    for index in reversed(range(first)):
        if len(above[index]) == len(rows[first]) or (len(above[index]) > 1 and not _is_comment(lines[index])):
            if counts[index]:  # a damaged row, which must be reported and not skipped
                first = index
                continue
            return above[index], index + 1
    return [], first


def _make_rectangular(table: Table) -> None:
    width = len(table.header) or len(_trimmed(table.rows[0]))
    for index, row in enumerate(table.rows):
        if len(row) == width:
            continue
        if (count := len(_trimmed(row))) > width:
            raise table.error(
                index,
                f"has {count} cells, but the table has {width} columns. "
                "If the numbers have decimal commas, separate the cells with semicolons.",
            )
        row[:] = row[:width] + [""] * (width - len(row))
