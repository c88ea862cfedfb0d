"""The view from above: the track, and the driven line coloured by speed."""

import numpy as np

from tierod.logs.report.drawing import drawable, event_badge, marked_events, path_data, round_step
from tierod.logs.scene import Points, Scene
from tierod.logs.summary import Event
from tierod.logs.trace import Floats, Trace

_WIDTH, _MAX_HEIGHT, _MIN_HEIGHT, _MARGIN, _KEY_HEIGHT = 1000, 460, 140, 24, 44
_MAX_POINTS = 8000
_SLOW_TO_FAST_RGB = np.array([(52, 44, 140), (32, 118, 190), (24, 172, 150), (150, 196, 48), (248, 168, 24)])
_SHADES = 24


class _View:
    """Maps metres to the picture, at the same scale both ways."""

    def __init__(self, points: Floats) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        width_m, height_m = np.maximum(high - low, 2.0)
        self._middle = (low + high) / 2
        self.per_metre = float(min((_WIDTH - 2 * _MARGIN) / width_m, (_MAX_HEIGHT - 2 * _MARGIN) / height_m))
        self.height = max(round(float(height_m) * self.per_metre) + 2 * _MARGIN, _MIN_HEIGHT)

    def place(self, points: Points) -> Floats:
        offsets = (_as_array(points) - self._middle) * (self.per_metre, -self.per_metre)
        return np.asarray(offsets + np.array([_WIDTH / 2, self.height / 2]))

    def path(self, points: Points, closed: bool) -> str:
        placed = self.place(points)
        placed = placed[_thin(placed)]
        return path_data(*placed.T) + ("Z" if closed and len(placed) else "")


def track_map(trace: Trace, scene: Scene | None, events: tuple[Event, ...]) -> str:
    """An SVG, or nothing when there is nothing to draw."""
    known = drawable(trace["x_m"]) & drawable(trace["y_m"])
    driven = np.column_stack([trace["x_m"], trace["y_m"]])[known]
    outlines = [] if scene is None else [scene.centre, scene.left_edge, scene.right_edge, *scene.obstacles]
    everything = np.vstack([driven, *map(_as_array, outlines)])
    if not len(everything):
        return ""
    view = _View(everything)
    parts = [] if scene is None else [_scenery(view, scene)]
    if len(driven):
        placed = view.place(driven)
        speed_mps = np.abs(np.where(drawable(trace["speed_mps"]), trace["speed_mps"], 0.0))[known]
        top_mps = max(float(speed_mps.max()), 0.1)
        parts += [_driven_line(placed, speed_mps / top_mps), _speed_key(top_mps, view.height)]
        for number, event in marked_events(events):
            x, y = (float(np.interp(event.time_s, trace["time_s"][known], along)) for along in placed.T)
            parts.append(event_badge(number, event, x, y))
        parts.append(_start_arrow(placed[0], float(trace["yaw_rad"][known][0])))
    parts.append(_scale_bar(view))
    box = f"0 0 {_WIDTH} {view.height + _KEY_HEIGHT}"
    return f'<svg viewBox="{box}" role="img" aria-label="The driven line from above">{"".join(parts)}</svg>'


def _as_array(points: Points) -> Floats:
    return np.asarray(points, dtype=float).reshape(-1, 2)


def _thin(placed: Floats) -> list[int]:
    """The indices of points about evenly spaced along a line, with both ends."""
    if len(placed) < 2:
        return list(range(len(placed)))
    along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(placed, axis=0).T))])
    _, firsts = np.unique(along // max(1.5, along[-1] / _MAX_POINTS), return_index=True)
    return sorted({*firsts.tolist(), len(placed) - 1})


def _scenery(view: _View, scene: Scene) -> str:
    edges = view.path(scene.left_edge, scene.closed) + view.path(scene.right_edge, scene.closed)
    left, right = _as_array(scene.left_edge), _as_array(scene.right_edge)
    # Out along one edge and back along the other, which also fills a crossing.
    ring = [left, left[:1], right[:1], right[::-1]] if scene.closed else [left, right[::-1]]
    obstacles = "".join(path_data(*view.place(polygon).T) + "Z" for polygon in scene.obstacles if len(polygon))
    return (
        f'<path class="road" d="{view.path(np.vstack(ring), True)}"/><path class="edge" d="{edges}"/>'
        f'<path class="centre" d="{view.path(scene.centre, scene.closed)}"/><path class="obstacle" d="{obstacles}"/>'
    )


def _colour(shade: int) -> str:
    stops = np.linspace(0, _SHADES - 1, len(_SLOW_TO_FAST_RGB))
    return "#" + "".join(f"{round(float(np.interp(shade, stops, channel))):02x}" for channel in _SLOW_TO_FAST_RGB.T)


def _driven_line(placed: Floats, speed_share: Floats) -> str:
    kept = _thin(placed)
    placed, shades = placed[kept], np.rint(speed_share[kept] * (_SHADES - 1)).astype(int)
    starts = np.flatnonzero(np.diff(shades, prepend=-1)).tolist()
    colours = [_colour(shade) for shade in range(_SHADES)]
    stretches = "".join(
        f'<path stroke="{colours[shades[start]]}" d="{path_data(*placed[start : end + 1].T)}"/>'
        for start, end in zip(starts, [*starts[1:], len(placed)], strict=True)
    )
    return f'<g class="driven">{stretches}</g>'


def _start_arrow(start: Floats, yaw_rad: float) -> str:
    turn_deg = -np.degrees(yaw_rad) if np.isfinite(yaw_rad) else 0.0
    place = f"translate({start[0]:.1f},{start[1]:.1f}) rotate({turn_deg:.0f})"
    return f'<path class="start" transform="{place}" d="M25,0 11,-7 14,0 11,7Z"><title>Start</title></path>'


def _speed_key(top_mps: float, height: int) -> str:
    swatch, y = 7, height + 20
    left = _WIDTH - 80 - swatch * _SHADES
    swatches = "".join(
        f'<rect x="{left + swatch * shade}" y="{y}" width="{swatch + 0.5}" height="9" fill="{_colour(shade)}"/>'
        for shade in range(_SHADES)
    )
    return (
        f'{swatches}<text class="end" x="{left - 8}" y="{y + 9}">0</text>'
        f'<text x="{left + swatch * _SHADES + 8}" y="{y + 9}">{top_mps:.1f} m/s</text>'
    )


def _scale_bar(view: _View) -> str:
    length_m = round_step(70 / view.per_metre)
    length, y = length_m * view.per_metre, view.height + 22
    return (
        f'<path class="scale" d="M{_MARGIN},{y}v6h{length:.1f}v-6"/>'
        f'<text x="{_MARGIN + length + 8:.1f}" y="{y + 7}">{length_m:g} m</text>'
    )
