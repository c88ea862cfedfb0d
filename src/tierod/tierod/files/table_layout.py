"""Finds how a table is laid out: its delimiter, its header and its comments."""

import csv
import re
from collections.abc import Collection

from tierod.files.numbers import is_number

DELIMITERS = "\t;,| "

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV\b|DIV/0!|[A-Z]+[!?])")
_UNIT = re.compile(
    r"[mnu\u00b5]?s|sec|[mck]?m|m/s(\^?2|\u00b2|/s)?|km/h|kph|mph|g|(rad|deg|\u00b0)(/s)?|%|bar|[km]?pa|psi|rpm"
)
_NO_UNIT = ("", "_", "1")


def is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith("#") and not _SPREADSHEET_ERROR.match(start)


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(None if delimiter == " " else delimiter)


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def find_delimiter(lines: list[str]) -> str:
    """The one that leaves the largest share of the cells as numbers."""
    sample = [line[:2000] for line in lines if not is_comment(line)][-20:]

    def share_of_numbers(delimiter: str) -> float:
        rows = [split(line, delimiter) for line in sample]
        numbers = sum(is_number(cell) for row in rows if len(row) > 1 for cell in row)
        return numbers / max(1, sum(bool(cell.strip()) for row in rows for cell in row))

    shares = {delimiter: share_of_numbers(delimiter) for delimiter in DELIMITERS}
    shares[" "] /= 2  # spaces also pad cells and group thousands, so they need a clear lead
    return max(shares, key=shares.__getitem__) if any(shares.values()) else ","


def find_header(lines: list[str], delimiter: str, names: Collection[str]) -> tuple[list[str], int, int]:
    """The column names, if there are any, the index of their line, and that of the first line below them."""
    rows = [[] if is_comment(line) else trimmed(split(line, delimiter)) for line in lines]
    counts = [sum(map(is_number, row[:100])) for row in rows]
    usual = max(counts[-5:], default=0)
    first = next((index for index, count in enumerate(counts) if count > usual / 2), len(lines))
    above = [_column_names(line, delimiter) for line in lines[:first]]

    def header_at(index: int) -> tuple[list[str], int, int]:
        if index + 1 < len(above) and _are_units(above[index + 1], above[index]):
            units = above[index + 1] + [""] * len(above[index])
            return list(map(_with_unit, above[index], units)), index, index + 2
        return above[index], index, index + 1

    width = len(rows[first]) if first < len(lines) else 0
    titles = [_is_title(cells, above[index + 1 :], width) for index, cells in enumerate(above)]
    known = [0 if title else len(set(names).intersection(cells)) for cells, title in zip(above, titles, strict=True)]
    if any(known):
        return header_at(max(reversed(range(first)), key=known.__getitem__))
    if first == len(lines) or _column_names(lines[first], delimiter)[0] in names:  # as a pedal map's corner is
        return [], first, first
    for index in reversed(range(first)):
        if titles[index]:
            continue
        if index and _are_units(above[index], above[index - 1]):
            return header_at(index - 1)
        if len(above[index]) == len(rows[first]) or (len(above[index]) > 1 and not is_comment(lines[index])):
            if not counts[index]:
                return header_at(index)
            first = index  # a damaged row, which must be reported and not skipped
    return [], first, first


def _column_names(line: str, delimiter: str) -> list[str]:
    cells = trimmed(split(line.lstrip("#% "), delimiter))
    return [re.sub(r"[\s-]+", "_", cell.strip(" \t#'\"\u2018\u2019").lower()) for cell in cells]


def _is_title(cells: list[str], below: list[list[str]], width: int) -> bool:
    """Such as `Run,3`: narrower than the table, and neither a row cut short nor the only line that could name it."""
    if not cells or len(cells) >= width or is_number(cells[0]):
        return False
    return any(map(is_number, cells)) or any(len(other) == width and not is_number(other[0]) for other in below)


def _are_units(cells: list[str], header: list[str]) -> bool:
    """Data loggers write a row of units below the names."""
    units = [unit for cell in cells if (unit := cell.strip("()[]")) not in _NO_UNIT]
    if not 1 < len(header) >= len(cells) or any(map(is_number, units)):
        return False
    return sum(bool(_UNIT.fullmatch(unit)) for unit in units) >= len(units) / 2 and (bool(units) or "_" in cells)


def _with_unit(name: str, cell: str) -> str:
    """A unit that the name does not state goes behind it, as in `speed_(km/h)`."""
    unit = cell.strip("()[]")
    stated = ("_" + unit.replace("/", "p").replace("^", "").replace("\u00b2", "2"), ")", "]")
    return name if unit in _NO_UNIT or not name or name.endswith(stated) else f"{name}_({unit})"
