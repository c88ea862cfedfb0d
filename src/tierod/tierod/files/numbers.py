"""Numbers as they are written in tables: with a decimal point or comma, and with or without grouped thousands."""

import re
from collections.abc import Iterable

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+\.\d*|[-+]?[1-9]\d{0,2}(?:[ '\u2019]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+,\d*|[-+]?[1-9]\d{0,2}(?:[ '\u2019]\d{3})+(?:,\d*)?"),
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """None if the cell is not a number that is written with this decimal mark."""
    cell = cell.strip(" '\"\u2018\u2019")
    if _GROUPED[decimal_mark].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal_mark}]", "", cell)
    elif ("," if decimal_mark == "." else ".") in cell:
        return None
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def find_decimal_mark(cells: Iterable[str], comma_is_usual: bool) -> str:
    """The mark of the first number that can be read in only one way."""
    has_comma = False
    for cell in cells:
        if _EITHER_WAY.fullmatch(cell.strip()):
            has_comma = has_comma or "," in cell
        elif "." in cell or "," in cell:
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if marks:
                return marks[0]
    return "," if has_comma and comma_is_usual else "."
