"""Small filters that take uneven time steps."""

import math
from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def smaller(one: float, other: float) -> float:
    """This and `larger` answer as `min` and `max` do, NaN included, in a third of the time."""
    return other if other < one else one


def larger(one: float, other: float) -> float:
    return other if other > one else one


def approach(value: float, target: float, largest_step: float) -> float:
    low, high = value - largest_step, value + largest_step
    return low if target < low else high if target > high else target


def low_pass(value: float, sample: float, dt_s: float, time_constant_s: float) -> float:
    """One exact step of a first-order lag."""
    return sample + (value - sample) * math.exp(-dt_s / time_constant_s)


def all_finite(*values: float) -> bool:
    return math.isfinite(sum(values)) or all(map(math.isfinite, values))


class Delay(Generic[T]):
    """Gives back each value a fixed time after it went in."""

    def __init__(self, delay_s: float, initial: T) -> None:
        # The slack keeps rounding from costing a whole sample.
        self._delay_s = delay_s - 1e-4
        self._waiting: deque[tuple[float, T]] = deque()
        self._output = initial

    def push(self, value: T, time_s: float) -> None:
        self._waiting.append((time_s + self._delay_s, value))

    def exchange(self, value: T, time_s: float) -> T:
        """`push` and then `output`."""
        waiting = self._waiting
        waiting.append((time_s + self._delay_s, value))
        while waiting and waiting[0][0] <= time_s:
            self._output = waiting.popleft()[1]
        return self._output

    def output(self, time_s: float) -> T:
        waiting = self._waiting
        while waiting and waiting[0][0] <= time_s:
            self._output = waiting.popleft()[1]
        return self._output
