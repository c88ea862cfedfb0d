"""Fewer boxes of nearly the same shape, for a simulator that pays for each one."""

import cmath
import math
from collections.abc import Iterator, Sequence

from tierod.sim.world.world import Box

_TOLERANCE_WIDTHS = 0.05
_JOINT_LENGTHS = 0.1  # a wider space between two barriers is a gap, and stays open
_MAX_ROW = 16


def merge_straight_rows(boxes: Sequence[Box]) -> Iterator[Box]:
    """Neighbours in the sequence that stand end to end in a straight line become one box."""
    row: list[Box] = []
    for box in boxes:
        if row and not (len(row) < _MAX_ROW and _continues(row[-1], box) and _is_straight([*row, box])):
            yield _spanning(row)
            row = []
        row.append(box)
    if row:
        yield _spanning(row)


def _end(box: Box, direction: int) -> complex:
    return complex(box.x_m, box.y_m) + cmath.rect(direction * box.length_m / 2, box.yaw_rad)


def _continues(last: Box, box: Box) -> bool:
    is_alike = (last.width_m, last.height_m, last.kind) == (box.width_m, box.height_m, box.kind)
    return is_alike and abs(_end(last, 1) - _end(box, -1)) <= _JOINT_LENGTHS * box.length_m


def _is_straight(row: list[Box]) -> bool:
    start = _end(row[0], -1)
    unturn = cmath.rect(1, -cmath.phase(_end(row[-1], 1) - start))
    offsets_m = (((_end(box, direction) - start) * unturn).imag for box in row for direction in (-1, 1))
    return max(map(abs, offsets_m)) <= _TOLERANCE_WIDTHS * row[0].width_m


def _spanning(row: list[Box]) -> Box:
    start, end = _end(row[0], -1), _end(row[-1], 1)
    middle, span = (start + end) / 2, end - start
    return row[0]._replace(
        x_m=middle.real, y_m=middle.imag, yaw_rad=math.atan2(span.imag, span.real), length_m=abs(span)
    )
