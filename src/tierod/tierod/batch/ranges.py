"""Writes out the ranges of a batch file, such as 1..20, 0.4..0.8 step 0.1 and random:1..1000."""

import re
from decimal import Decimal
from typing import Any

from tierod.files.text import shorten

MAX_RUNS = 50_000

_NUMBER = r"[-+]?[0-9]{1,19}(?:\.[0-9]{1,12})?"
_RANGE = rf"({_NUMBER}) *\.\. *({_NUMBER})(?: +step +({_NUMBER}))?"
_ALONE = re.compile(rf" *{_RANGE} *")
_IN_TEXT = re.compile(rf"(?<=[:@=]) *{_RANGE}(?= *(?:[,+]|$))")


def expand(given: object) -> list[Any]:
    """A list or a single value, with each range written out and each value once. Raises ValueError."""
    values: dict[str, Any] = {}
    count = 0
    for item in given if isinstance(given, list) else [given]:
        written = _written_out(item)
        count += len(written)
        _require_few(count, "the list")
        values |= {repr(value): value for value in written}
    if not values:
        raise ValueError("the list is empty. Give a value, or leave the key out.")
    return list(values.values())


def _written_out(item: object) -> list[Any]:
    if not isinstance(item, str):
        return [item]
    if alone := _ALONE.fullmatch(item):
        return [float(number) if "." in number else int(number) for number in _numbers(alone)]
    if _ALONE.fullmatch(item.replace("...", "..")) or re.fullmatch(r"[0-9]+ *- *[0-9]+", item):
        raise ValueError(f"{shorten(item)} is not a range. Write it with two dots, as in 1..20.")
    texts, written = [""], 0
    for found in _IN_TEXT.finditer(item):
        numbers = _numbers(found)
        _require_few(len(texts) * len(numbers), shorten(item))
        texts = [text + item[written : found.start()] + number for text in texts for number in numbers]
        written = found.end()
    return [text + item[written:] for text in texts]


def _numbers(found: re.Match[str]) -> list[str]:
    """In decimal arithmetic, so that 0.1..0.3 step 0.1 ends at 0.3."""
    text = shorten(found[0].strip())
    first, last, step = (Decimal(part or 1) for part in found.groups())
    if found[3] is None and (first % 1 or last % 1):
        raise ValueError(f"the range {text} needs a step. Write as in 0.4..0.8 step 0.1.")
    if last < first or step <= 0:
        raise ValueError(f"the range {text} is empty. Put the smaller end first, and keep the step above 0.")
    count = int((last - first) / step) + 1
    _require_few(count, f"the range {text}")
    return [f"{first + index * step:f}" for index in range(count)]


def _require_few(count: int, what: str) -> None:
    if count > MAX_RUNS:
        raise ValueError(f"{what} has {count} values, but a batch has at most {MAX_RUNS} runs. Split the batch.")
