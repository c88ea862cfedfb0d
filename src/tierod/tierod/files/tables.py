"""The one reader of tables: CSV files as people, loggers and spreadsheets save them."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from tierod.errors import InputError
from tierod.files.numbers import find_decimal_mark, is_number, parse_number
from tierod.files.problems import closest_name
from tierod.files.table_layout import DELIMITERS, find_delimiter, find_header, is_comment, split, trimmed
from tierod.files.text import MEGABYTE, FilePath, read_text, shorten

MAX_BYTES = 256 * MEGABYTE
MAX_LINES = 4_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_COLUMNS = 5000
MAX_CELLS = 50_000_000

_HEAD_LINES = 200  # the header and the first row must be among these

Rows = list[tuple[str, ...]]


@dataclass(frozen=True)
class Table:
    source: str
    preamble: list[str]  # titles and comments above the header, without their #
    header: list[str]  # lower case, with _ for spaces; empty if the file has none
    line_numbers: list[int]  # of each row in the file
    decimal_mark: str
    _make_rows: Callable[[], Rows]
    _all_numbers: NDArray[np.float64] | None = None

    @cached_property
    def rows(self) -> Rows:
        """All equally long."""
        return self._make_rows()

    def texts(self, column: str | int) -> list[str]:
        index = self._index(column)
        return [row[index].strip() for row in self.rows]

    def numbers(self, column: str | int, *, allow_gaps: bool = False) -> NDArray[np.float64]:
        """A column by name or index. Empty and non-finite cells are refused, or are NaN with `allow_gaps`."""
        index = self._index(column)
        if self._all_numbers is not None and np.isfinite(values := self._all_numbers[:, index].copy()).all():
            return values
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
    lines = _read_lines(path, max_bytes)
    head = [line for _, line in lines[:_HEAD_LINES]]
    delimiter = find_delimiter(head)
    _refuse_above(MAX_COLUMNS, max((len(trimmed(split(line, delimiter))) for line in head), default=0), path, "columns")
    header, header_index, start = find_header(head, delimiter, names)
    body = [(number, line) for number, line in lines[start:] if not is_comment(line)]
    if not body:
        raise InputError(f"{path}: has no rows of numbers. Check that it is the right file.")
    width = len(header) or len(trimmed(split(body[0][1], delimiter)))
    _refuse_above(MAX_CELLS, width * len(body), path, "cells")
    preamble = [line.strip(DELIMITERS + '#"') for line in head[:header_index]]
    line_numbers = [number for number, _ in body]

    def make_rows() -> Rows:
        return [tuple(_cells(line, delimiter, width, path, number)) for number, line in body]

    if (numbers := _plain_numbers([line for _, line in body], delimiter, width)) is not None:
        return Table(str(path), preamble, header, line_numbers, ".", make_rows, numbers)
    rows = make_rows()
    decimal_mark = find_decimal_mark(chain.from_iterable(rows), comma_is_usual=delimiter == ";")
    return Table(str(path), preamble, header, line_numbers, decimal_mark, lambda: rows)


def _plain_numbers(lines: list[str], delimiter: str, width: int) -> NDArray[np.float64] | None:
    """A table of nothing else is read without making a string of each cell, which would crowd the processor's cache."""
    with suppress(ValueError):
        numbers = np.loadtxt(lines, delimiter=None if delimiter == " " else delimiter, comments=None, ndmin=2)
        if numbers.shape == (len(lines), width):
            return numbers
    return None


def _read_lines(path: FilePath, max_bytes: int) -> list[tuple[int, str]]:
    """Those that are not empty, with their numbers."""
    text = read_text(path, max_bytes=max_bytes).replace("\u201c", '"').replace("\u201d", '"')
    _refuse_above(MAX_LINES, text.count("\n"), path, "lines")
    lines = text.split("\n")
    _refuse_above(MAX_LINE_CHARACTERS, max(map(len, lines)), path, "characters in one line")
    blank = DELIMITERS + '"'
    return [(number, line) for number, line in enumerate(lines, start=1) if line.strip(blank)]


def _refuse_above(limit: int, count: int, path: FilePath, what: str) -> None:
    if count > limit:
        raise InputError(f"{path}: has more than {limit:,} {what}. Check that it is the right file, or split it.")


def _cells(line: str, delimiter: str, width: int, path: FilePath, number: int) -> list[str]:
    cells = split(line, delimiter)
    if len(cells) == width:
        return cells
    if (count := len(trimmed(cells))) > width:
        raise InputError(
            f"{path}: line {number}: has {count} cells, but the table has {width} columns. "
            "If the numbers have decimal commas, separate the cells with semicolons."
        )
    return cells[:width] + [""] * (width - len(cells))
