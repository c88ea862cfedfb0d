"""What a calibration procedure is."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

T = TypeVar("T")

Steps: TypeAlias = Generator[str, None, T]
"""Resumed once for each sample of its sensor, so it never blocks. It yields what it is doing, and returns a result."""


class CalibrationError(Exception):
    """The measurement cannot be trusted. The message says why, and what to do."""


def wait(seconds: float, period_s: float, doing: str) -> Steps[None]:
    for _ in range(round(seconds / period_s)):
        yield doing
