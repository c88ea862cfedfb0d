"""Lookup tables on plain floats, which for one value at a time are several times quicker than numpy's."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Linear between the points, and level beyond the ends."""
    after = bisect_right(xs, x)
    if after == 0:
        return ys[0]
    if after == len(xs):
        return ys[-1]
    x0, y0 = xs[after - 1], ys[after - 1]
    return y0 + (x - x0) / (xs[after] - x0) * (ys[after] - y0)


def require_table(xs_name: str, xs: Sequence[float], ys_name: str, ys: Sequence[float]) -> None:
    if not xs or len(xs) != len(ys):
        raise ValueError(f"{xs_name} has {len(xs)} values and {ys_name} has {len(ys)}. Give as many of each.")
    for before, after in pairwise(xs):
        if after <= before:
            raise ValueError(f"{xs_name} must rise, but {after:g} follows {before:g}.")
