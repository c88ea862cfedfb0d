"""Signals against time, one strip each, on a common time axis."""

from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tierod.logs.report.drawing import drawable, event_badge, keep_peaks, marked_events, path_data, ticks, tone
from tierod.logs.summary import Event
from tierod.logs.trace import Floats, Trace

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 1000, 56, 984, 30, 26
_BUCKETS = 700
_CHARACTER_WIDTH = 6.6
_MODE_TONES = {
    "autonomous": "good",
    "manual": "plain",
    "emergency_stop": "bad",
    "steering_only": "partial",
    "speed_only": "partial",
}


class _Line(NamedTuple):
    label: str
    style: str
    values: Floats


class _Strip(NamedTuple):
    title: str
    unit: str
    height: int
    least_span: float  # so that noise on a constant signal does not fill the strip
    lines: list[_Line]


class _TimeAxis:
    def __init__(self, time_s: Floats) -> None:
        self.start_s = float(time_s[0])
        self.end_s = max(float(time_s[-1]), self.start_s + 0.01)
        self.rows = (time_s - self.start_s) / (self.end_s - self.start_s) * (_RIGHT - _LEFT) + _LEFT

    def place(self, time_s: float) -> float:
        return float(np.interp(time_s, (self.start_s, self.end_s), (_LEFT, _RIGHT)))


def charts(trace: Trace, events: tuple[Event, ...], measured: bool) -> str:
    """One SVG for the modes and one for each signal that has values; nothing for fewer than two rows."""
    if len(trace.modes) < 2:
        return ""
    axis = _TimeAxis(trace["time_s"])
    strips = _strips(trace, "measured" if measured else "actual")
    return _mode_bands(axis, trace.modes, events) + "".join(_draw(strip, axis, events) for strip in strips)


def _strips(trace: Trace, label: str) -> Iterator[_Strip]:
    def pair(actual: Floats, commanded: Floats) -> list[_Line]:
        return [_Line(label, "actual", actual), _Line("commanded", "commanded", commanded)]

    steering_deg, command_deg = np.degrees(trace["steering_rad"]), np.degrees(trace["steering_cmd_rad"])
    measured = _Line("measured", "measured", trace["speed_measured_mps"])
    yield _Strip("Speed", "m/s", 130, 0.5, [measured, *pair(trace["speed_mps"], trace["speed_cmd_mps"])])
    yield _Strip("Steering", "degrees, left positive", 130, 1.0, pair(steering_deg, command_deg))
    yield _Strip("Steering error", "degrees", 80, 0.2, [_Line("", "error", steering_deg - command_deg)])
    yield _Strip("Cross-track error", "m", 80, 0.02, [_Line("", "error", trace["cross_track_m"])])
    yield _Strip("Brake pressure", "bar", 80, 1.0, pair(trace["brake_bar"], trace["brake_cmd_bar"]))
    yield _Strip("Throttle", "0 to 1", 50, 1.0, [_Line("", "actual", trace["throttle"])])


def _draw(strip: _Strip, axis: _TimeAxis, events: tuple[Event, ...]) -> str:
    lines = [line for line in strip.lines if drawable(line.values).any()]
    if not lines:
        return ""
    low, high = _value_range(np.concatenate([line.values for line in lines]), strip.least_span)
    bottom, per_unit = _TOP + strip.height, strip.height / (high - low)
    parts = [f'<text class="title" x="{_LEFT}" y="20">{strip.title}<tspan dx="8">{strip.unit}</tspan></text>']
    for value in ticks(low, high, max(5, strip.height // 18)):
        y = bottom - (value - low) * per_unit
        parts.append(f'<path class="{"grid" if value else "zero"}" d="M{_LEFT},{y:.1f}H{_RIGHT}"/>')
        parts.append(f'<text class="end" x="{_LEFT - 8}" y="{y + 4:.1f}">{value:g}</text>')
    for time_s in ticks(axis.start_s, axis.end_s, 14):
        x = axis.place(time_s)
        parts.append(f'<path class="grid" d="M{x:.1f},{_TOP}V{bottom}"/>')
        parts.append(f'<text class="middle" x="{x:.1f}" y="{bottom + 16}">{time_s:.12g} s</text>')
    for _, event in marked_events(events):
        parts.append(f'<path class="moment {tone(event)}" d="M{axis.place(event.time_s):.1f},{_TOP}V{bottom}"/>')
    for line in lines:
        values = np.where(drawable(line.values), line.values, np.nan)
        kept = keep_peaks(values, _BUCKETS)
        data = path_data(axis.rows[kept], bottom - (values[kept] - low) * per_unit)
        parts.append(f'<path class="line {line.style}" d="{data}"/>')
    parts.append(_legend({line.label: f"line {line.style}" for line in lines if line.label}))
    return _svg(strip.title, bottom + _BOTTOM, parts)


def _value_range(values: Floats, least_span: float) -> tuple[float, float]:
    values = np.append(values[drawable(values)], 0.0)
    low, high = float(values.min()), float(values.max())
    lacking = max(0.0, least_span - (high - low))
    low, high = (low - lacking / 2, high + lacking / 2) if low < 0 else (low, high + lacking)
    margin = 0.05 * (high - low)
    return low - margin, high + margin


def _legend(styles: dict[str, str]) -> str:
    entries, x = [], float(_RIGHT)
    for label, style in reversed(styles.items()):
        x -= _CHARACTER_WIDTH * len(label) + 48
        entries.append(f'<path class="{style}" d="M{x + 8:.0f},16h20"/>')
        entries.append(f'<text x="{x + 34:.0f}" y="20">{escape(label)}</text>')
    return "".join(entries)


def _mode_bands(axis: _TimeAxis, modes: list[str], events: tuple[Event, ...]) -> str:
    parts = [f'<text class="title" x="{_LEFT}" y="20">Mode and events</text>']
    row, drawn = 0, set()
    for mode, rows in groupby(modes):
        left = float(axis.rows[row])
        row += len(list(rows))
        width = max(1.0, float(axis.rows[min(row, len(modes) - 1)]) - left)
        if width == 1.0 and (mode, int(left)) in drawn:  # a flickering mode costs one band a pixel
            continue
        drawn.add((mode, int(left)))
        parts.append(
            f'<rect class="band {_MODE_TONES.get(mode, "warn")}" x="{left:.1f}" y="52" width="{width:.1f}" '
            f'height="22"><title>{escape(mode)}</title></rect>'
        )
        if width > _CHARACTER_WIDTH * len(mode) + 6:
            parts.append(f'<text class="middle mode" x="{left + width / 2:.1f}" y="67">{escape(mode)}</text>')
    parts += [event_badge(number, event, axis.place(event.time_s), 40) for number, event in marked_events(events)]
    parts.append(_legend({mode: f"swatch {_MODE_TONES.get(mode, 'warn')}" for mode in dict.fromkeys(modes) if mode}))
    return _svg("Mode and events", 82, parts)


def _svg(label: str, height: int, parts: list[str]) -> str:
    return f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{label}">{"".join(parts)}</svg>\n'
