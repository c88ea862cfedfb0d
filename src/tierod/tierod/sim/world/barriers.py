"""Barriers along both sides of a track, placed as in Jensen 2018, section 2.2.3."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tierod.errors import InputError
from tierod.sim.tracks.catmull_rom import catmull_rom
from tierod.sim.tracks.track import Array, Track, distances_along
from tierod.sim.world.road import Road
from tierod.sim.world.world import Box

_SECTIONS_PER_BARRIER = 2
_CANDIDATES_PER_SECTION = 6
_MAX_BARRIERS_A_SIDE = 100_000
_LINE_OFFSET_WIDTHS = 0.75  # from the edge to a barrier's middle, which leaves its ends room on the inside of a bend
_SHORTEST_LENGTHS = 0.1


class BarrierSize(NamedTuple):
    """One barrier's length, width and height."""

    length_m: float
    width_m: float
    height_m: float


class Gap(NamedTuple):
    """An opening between barriers."""

    side: int  # 1 is left and -1 right
    station_m: float  # of its middle
    width_m: float


def draw_gaps(track: Track, count: int, mean_m: float, std_m: float, seed: int) -> list[Gap]:
    """Each has its own stretch of the track, so that no two join into a wider one."""
    if count == 0:
        return []
    stretch_m = track.centre.length_m / count
    if mean_m > stretch_m / 2:
        raise InputError(
            f"track {track.name}: {count} gaps of {mean_m:g} m take more than half of its "
            f"{track.centre.length_m:.0f} m. Lower gaps or gap_width."
        )
    rng = random.Random(f"gaps {seed}")
    gaps = []
    for index in range(count):
        width_m = min(max(rng.gauss(mean_m, std_m), mean_m / 10), 0.7 * stretch_m)
        play_m = 0.8 * stretch_m - width_m
        station_m = (index + 0.5) * stretch_m + (rng.random() - 0.5) * play_m
        gaps.append(Gap(1 if rng.random() < 0.5 else -1, station_m, width_m))
    return gaps


def place_barriers(track: Track, size: BarrierSize, gaps: Sequence[Gap]) -> list[Box]:
    """Those on the left in driving order, and then those on the right. None stands on the road."""
    if max(track.centre.length_m, 20 * track.given_widths_m.max()) > _MAX_BARRIERS_A_SIDE * size.length_m:
        raise InputError(
            f"track {track.name}: is too large for barriers of {size.length_m:.2g} m. "
            "Check that its lengths are in metres, or add ,barriers=false after its name."
        )
    road = Road(track, size.length_m / _SECTIONS_PER_BARRIER)
    barriers = []
    for side in (1, -1):
        lines = _barrier_lines(road, side, size, [gap for gap in gaps if gap.side == side])
        row = [barrier for line in lines for barrier in _line_up(line, size)]
        barriers += _off_the_road(row, road, side) if row else []
    return barriers


def _barrier_lines(road: Road, side: int, size: BarrierSize, gaps: Sequence[Gap]) -> list[Array]:
    """What is left of one edge without its gaps, its loops and its crossings: the last two lie on the road."""
    offset_m = _LINE_OFFSET_WIDTHS * size.width_m
    line = catmull_rom(road.edge(side, offset_m), _CANDIDATES_PER_SECTION, closed=False)
    keep = road.clearance_m(line) > size.width_m / 2
    along_m = distances_along(line)
    for gap in gaps:
        middle_m = np.interp(gap.station_m, road.stations_m, along_m[::_CANDIDATES_PER_SECTION])
        first, last = np.searchsorted(along_m, [middle_m - gap.width_m / 2, middle_m + gap.width_m / 2])
        keep[first : max(last - 1, first + 1)] = False
    bounds = np.flatnonzero(np.diff(keep, prepend=False, append=False)).reshape(-1, 2)
    return [line[first:last] for first, last in bounds if last - first > 2]


def _line_up(line: Array, size: BarrierSize) -> Iterator[Box]:
    """Each is tangent to the line, where its start comes nearest to the end of the last. The final one is shorter."""
    points, along_m, length_m = line[:, 0] + 1j * line[:, 1], distances_along(line), size.length_m
    yaws = np.angle(np.gradient(points))
    halves = np.exp(1j * yaws) * length_m / 2
    starts = points - halves
    nearest, furthest = (np.searchsorted(along_m, along_m + lengths * length_m) for lengths in (0.5, 2.0))
    end, index = points[0], 0
    while along_m[-1] - along_m[index] >= (1.5 if index else 1.0) * length_m:
        first = nearest[index] if index else 1
        index = first + np.abs(starts[first : max(furthest[index], first + 1)] - end).argmin()
        end = points[index] + halves[index]
        yield Box(float(points[index].real), float(points[index].imag), float(yaws[index]), *size, "barrier")
    rest, middle = complex(points[-1] - end), complex(points[-1] + end) / 2
    if abs(rest) > _SHORTEST_LENGTHS * length_m:
        yaw = math.atan2(rest.imag, rest.real)
        yield Box(middle.real, middle.imag, yaw, abs(rest), size.width_m, size.height_m, "barrier")


def _off_the_road(row: list[Box], road: Road, side: int) -> list[Box]:
    """In a sharp corner a straight barrier juts out. It is moved back or, if that is not enough, left out."""
    depths_m = -_clearances_m(row, road)
    kept = []
    for box, depth_m in zip(row, depths_m.tolist(), strict=True):
        if depth_m <= 0:
            kept.append(box)
            continue
        for back_m in (side * depth_m * factor for factor in (1.2, 2.0, 3.0)):
            moved = box._replace(
                x_m=box.x_m - back_m * math.sin(box.yaw_rad), y_m=box.y_m + back_m * math.cos(box.yaw_rad)
            )
            if _clearances_m([moved], road)[0] >= 0:
                kept.append(moved)
                break
    return kept


def _clearances_m(boxes: list[Box], road: Road) -> Array:
    """The least among each box's corners and the middles of its long sides."""
    x, y, yaw, length, width = np.array([box[:5] for box in boxes]).T[:, :, np.newaxis]
    outline = length * np.array([-0.5, 0, 0.5] * 2) + 1j * width * np.repeat([-0.5, 0.5], 3)
    points = (x + 1j * y + outline * np.exp(1j * yaw)).ravel()
    return np.asarray(road.clearance_m(np.column_stack([points.real, points.imag])).reshape(-1, 6).min(axis=1))
