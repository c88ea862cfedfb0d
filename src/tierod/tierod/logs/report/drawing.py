"""What the map and the charts share: thinning, round numbers, SVG lines and the colours of events."""

import math
from html import escape

import numpy as np
from numpy.typing import NDArray

from tierod.logs.summary import Event
from tierod.logs.trace import Floats

_LARGEST_DRAWN = 1e12
_TONES = {"fault": "bad", "collision": "bad", "off_track": "bad", "lap": "good", "mode": "plain"}


def drawable(values: Floats) -> NDArray[np.bool_]:
    """False for missing values, and for those of a run that diverged."""
    return np.abs(values) < _LARGEST_DRAWN


def keep_peaks(values: Floats, buckets: int) -> NDArray[np.intp]:
    """The indices, in order, of both ends and of the least and greatest value in each of `buckets` stretches."""
    if len(values) <= 2 * buckets:
        return np.arange(len(values))
    size = math.ceil(len(values) / buckets)
    table = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    missing, starts = np.isnan(table), np.arange(len(table)) * size
    least = starts + np.where(missing, np.inf, table).argmin(axis=1)
    greatest = starts + np.where(missing, -np.inf, table).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], least, greatest]))


def round_step(at_least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= at_least)


def ticks(low: float, high: float, at_most: int) -> list[float]:
    step = round_step((high - low) / at_most)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def path_data(x: Floats, y: Floats) -> str:
    """The `d` of an SVG path through the points, lifting the pen at missing ones."""
    parts, pen = [], "M"
    for across, down in zip(x.tolist(), y.tolist(), strict=True):
        if math.isfinite(across + down):
            parts.append(f"{pen}{across:.1f},{down:.1f}")
            pen = " "
        else:
            pen = "M"
    return "".join(parts)


def tone(event: Event) -> str:
    """The CSS class that colours an event."""
    return _TONES.get(event.kind, "warn")


def event_badge(number: int, event: Event, x: float, y: float) -> str:
    """A disc with the event's number in the table."""
    return (
        f'<g class="badge {tone(event)}" transform="translate({x:.1f},{y:.1f})">'
        f"<title>{event.time_s:.2f} s, {escape(event.kind)}: {escape(event.detail)}</title>"
        f'<circle r="9"/><text y="3.5">{number}</text></g>'
    )


def marked_events(events: tuple[Event, ...], at_most: int = 60) -> list[tuple[int, Event]]:
    """Numbered events in drawing order. The gravest come last, so they lie on top and are never left out."""
    rank = ("plain", "good", "warn", "bad").index
    return sorted(enumerate(events, 1), key=lambda item: (rank(tone(item[1])), -item[0]))[-at_most:]
