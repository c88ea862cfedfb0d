"""The messages of one topic, and the numbers in them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tierod.logs.recordings.packed import Packed
from tierod.logs.trace import Floats


class Topic:
    def __init__(self, messages: Sequence[Any], received_s: Floats) -> None:
        self.messages, self.received_s = messages, received_s

    @cached_property
    def stamps_s(self) -> Floats:
        """From the headers. It is `received_s` itself where those are missing or stand still."""
        if not hasattr(self.messages[0], "header"):
            return self.received_s
        stamps_s = self.field("header.stamp.sec") + self.field("header.stamp.nanosec") * 1e-9
        return stamps_s if np.ptp(stamps_s) > 0 else self.received_s

    def field(self, path: str) -> Floats:
        """NaN for a message that has no such number."""
        if isinstance(self.messages, Packed) and (numbers := self.messages.numbers(path)) is not None:
            return numbers
        steps = path.split(".")
        return np.array([_number(message, steps) for message in self.messages])

    def pose(self) -> tuple[Any, Floats]:
        """The places as complex numbers, and the headings."""
        pose = "pose.pose" if hasattr(self.messages[0].pose, "pose") else "pose"
        x, y, z, w = (self.field(f"{pose}.orientation.{axis}") for axis in "xyzw")
        place = self.field(f"{pose}.position.x") + 1j * self.field(f"{pose}.position.y")
        return place, np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


def _number(message: Any, steps: list[str]) -> float:
    """An array takes an index, or in a JointState a joint's name."""
    value = message
    try:
        for step in steps:
            if isinstance(value, np.ndarray | list):
                value = value[int(step) if step.isdigit() else message.name.index(step)]
            else:
                value = getattr(value, step)
        return float(value)
    except (AttributeError, IndexError, TypeError, ValueError):
        return np.nan
