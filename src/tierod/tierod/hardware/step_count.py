"""A controller's step count at the moment when another board read the motor's encoder."""

import math
from collections import deque

from tierod.records.hardware import STEERING_PERIOD_S
from tierod.signals.filters import clamp

# A report that has just come is no older than this many readings of the encoder.
REPORT_AGE_READINGS = 3


class StepCount:
    """Reports come late, and from some controllers only every 100 ms, which would look like a motor that skips.

    So the count follows the encoder, and is moved only as far as it takes to agree with the report at some moment
    from which that may date. Update it with every reading of the steering.
    """

    def __init__(self, report_s: float, steps_per_tick: float) -> None:
        self._steps_per_tick = steps_per_tick
        self._turned: deque[float] = deque(maxlen=math.ceil(report_s / STEERING_PERIOD_S) + REPORT_AGE_READINGS)
        self._reported: int | None = None
        self._offset = 0.0

    def update(self, reported: int, ticks: int, engaged: bool, prompt: bool) -> int:
        """A reading that is not `prompt` has waited in a queue, so the report may be newer than it by far."""
        past, turned = self._turned, ticks * self._steps_per_tick
        if not engaged or not past:
            past.clear()
            self._offset = reported - turned
        next_turned = 2 * turned - past[-1] if past else turned
        past.append(turned)
        if prompt:
            while reported != self._reported and len(past) > REPORT_AGE_READINGS + 1:
                past.popleft()
            self._reported = reported
            self._offset = clamp(self._offset, reported - max(*past, next_turned), reported - min(*past, next_turned))
        return round(turned + self._offset)
