"""Small filters that take uneven time steps."""

import math
from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def approach(value: float, target: float, largest_step: float) -> float:
    return clamp(target, value - largest_step, value + largest_step)


def low_pass(value: float, sample: float, dt_s: float, time_constant_s: float) -> float:
    """One exact step of a first-order lag."""
    return sample + (value - sample) * math.exp(-dt_s / time_constant_s)


def all_finite(*values: float) -> bool:
    return all(map(math.isfinite, values))


class Delay(Generic[T]):
    """Gives back each value a fixed time after it went in."""

    def __init__(self, delay_s: float, initial: T) -> None:
        # The slack keeps rounding from costing a whole sample.
        self._delay_s = delay_s - 1e-4
        self._waiting: deque[tuple[float, T]] = deque()
        self._output = initial

    def push(self, value: T, time_s: float) -> None:
        self._waiting.append((time_s + self._delay_s, value))

    def output(self, time_s: float) -> T:
        while self._waiting and self._waiting[0][0] <= time_s:
            self._output = self._waiting.popleft()[1]
        return self._output
