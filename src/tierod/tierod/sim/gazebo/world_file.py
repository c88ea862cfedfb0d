"""A world as SDF 1.6 for Gazebo 11. It refers to no other file, so it loads anywhere and offline."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from shapely.geometry import LinearRing, MultiPoint, MultiPolygon, Polygon
from shapely.ops import unary_union

from tierod.sim.tracks import Track
from tierod.sim.world.road import Road
from tierod.sim.world.world import Box, World

_TOLERANCE_WIDTHS = 0.05
_JOINT_LENGTHS = 0.1  # a wider space between two barriers is a gap, and stays open
_MAX_ROW = 16
_GRASS, _ASPHALT = "0.27 0.45 0.2 1", "0.25 0.25 0.27 1"
_RED, _WHITE, _CARDBOARD = "0.8 0.08 0.08 1", "0.95 0.95 0.95 1", "0.85 0.55 0.15 1"
_GROUND_MARGIN_M = 1000.0
_GROUND_FRICTION = 100  # ODE takes the lower of two surfaces' values, which is then the tyre's
_SECTIONS_PER_PIECE = 60
_MAX_SECTIONS = 20_000
_MAX_SINGLE_BOXES = 600  # Gazebo is slow to load thousands, so beyond this they are merged and drawn in batches
_BOXES_PER_BATCH = 100


def merge_straight_rows(boxes: Sequence[Box]) -> Iterator[Box]:
    """Neighbours in the sequence that stand end to end in a straight line become one box."""
    row: list[Box] = []
    for box in boxes:
        if row and not (len(row) < _MAX_ROW and _continues(row[-1], box) and _is_straight([*row, box])):
            yield _spanning(row)
            row = []
        row.append(box)
    if row:
        yield _spanning(row)


def _end(box: Box, direction: int) -> complex:
    return complex(box.x_m, box.y_m) + cmath.rect(direction * box.length_m / 2, box.yaw_rad)


def _continues(last: Box, box: Box) -> bool:
    is_alike = (last.width_m, last.height_m, last.kind) == (box.width_m, box.height_m, box.kind)
    return is_alike and abs(_end(last, 1) - _end(box, -1)) <= _JOINT_LENGTHS * box.length_m


def _is_straight(row: list[Box]) -> bool:
    start = _end(row[0], -1)
    unturn = cmath.rect(1, -cmath.phase(_end(row[-1], 1) - start))
    offsets_m = (((_end(box, direction) - start) * unturn).imag for box in row for direction in (-1, 1))
    return max(map(abs, offsets_m)) <= _TOLERANCE_WIDTHS * row[0].width_m


def _spanning(row: list[Box]) -> Box:
    start, end = _end(row[0], -1), _end(row[-1], 1)
    middle, span = (start + end) / 2, end - start
    return row[0]._replace(
        x_m=middle.real, y_m=middle.imag, yaw_rad=math.atan2(span.imag, span.real), length_m=abs(span)
    )


def world_sdf(world: World, extra: str = "") -> str:
    """`extra` is SDF that goes inside <world>, such as <physics> and a car."""
    road_m = float(np.median(world.track.given_widths_m.sum(axis=1))) if world.track else 0.0
    # The grass is drawn a little below the road, or the two would flicker through each other from afar.
    kerb_m = road_m / 250
    parts = [*(_road(world.track, road_m, kerb_m) if world.track else ()), *_boxes(world.boxes)]
    scenery = "\n        ".join([*_ground(world, kerb_m), *parts])
    x, y, yaw = world.start_pose
    back_m = road_m * 1.5 or 10.0
    view = _numbers(x - back_m * np.cos(yaw), y - back_m * np.sin(yaw), back_m / 2, 0, 0.3, yaw)
    return f"""<?xml version="1.0"?>
<sdf version="1.6">
  <world name="default">
    <scene>
      <ambient>0.6 0.6 0.6 1</ambient>
      <background>0.6 0.77 0.95 1</background>
      <shadows>false</shadows>
      <grid>false</grid>
      <origin_visual>false</origin_visual>
    </scene>
    <gui><camera name="user_camera"><pose>{view}</pose></camera></gui>
    <light name="sun" type="directional">
      <cast_shadows>false</cast_shadows>
      <diffuse>0.6 0.6 0.56 1</diffuse>
      <specular>0.1 0.1 0.1 1</specular>
      <direction>0.35 0.45 -0.8</direction>
    </light>
    <model name="scenery">
      <static>true</static>
      <link name="scenery">
        {scenery}
      </link>
    </model>
{extra}
  </world>
</sdf>
"""


def _ground(world: World, kerb_m: float) -> Iterator[str]:
    points = np.array([world.start_pose[:2], *(world.track.centre.points if world.track else ())])
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    size = _numbers(*np.ptp(points, axis=0) + 2 * _GROUND_MARGIN_M)
    plane = f"<plane><normal>0 0 1</normal><size>{size}</size></plane>"
    friction = f"<friction><ode><mu>{_GROUND_FRICTION}</mu><mu2>{_GROUND_FRICTION}</mu2></ode></friction>"
    yield f'<collision name="ground">{_placed(plane, x, y, 0)}<surface>{friction}</surface></collision>'
    yield _visual("ground", _placed(plane, x, y, -kerb_m), _GRASS)


def _road(track: Track, road_m: float, kerb_m: float) -> Iterator[str]:
    """Long flat outlines, since Gazebo's own <road> has one width throughout, and each visual costs time to draw."""
    road = Road(track, max(road_m / 6, track.centre.length_m / _MAX_SECTIONS))
    sections = np.stack([road.edge(1), road.edge(-1)], axis=1)
    for first in range(0, len(sections) - 1, _SECTIONS_PER_PIECE):
        origin = sections[first].mean(axis=0)  # meshes are single precision, and map coordinates are large
        piece = sections[first : first + _SECTIONS_PER_PIECE + 1] - origin
        slabs = [MultiPoint(piece[index : index + 2].reshape(4, 2)).convex_hull for index in range(len(piece) - 1)]
        outline = unary_union(slabs).buffer(kerb_m, join_style=2).simplify(kerb_m / 2)
        placed = _placed(_prisms(outline, kerb_m), origin[0], origin[1], -kerb_m)
        yield _visual(f"road_{first // _SECTIONS_PER_PIECE}", placed, _ASPHALT)


def _boxes(boxes: tuple[Box, ...]) -> Iterator[str]:
    is_large = len(boxes) > _MAX_SINGLE_BOXES
    for index, box in enumerate(merge_straight_rows(boxes) if is_large else boxes):
        yield f'<collision name="{_kind(box)}_{index}">{_placed_box(box)}</collision>'
    batches: dict[tuple[int, str, float], list[Box]] = defaultdict(list)
    for index, (box, stripe) in enumerate(zip(boxes, cycle((_RED, _WHITE)))):
        colour = stripe if box.kind == "barrier" else _CARDBOARD
        if is_large:
            batches[index // _BOXES_PER_BATCH, colour, box.height_m].append(box)
        else:
            yield _visual(f"{_kind(box)}_{index}", _placed_box(box), colour)
    for index, ((_, colour, height_m), batch) in enumerate(batches.items()):
        x, y = batch[0].x_m, batch[0].y_m
        outline = unary_union([Polygon(np.subtract(box.corners(), (x, y))) for box in batch])
        yield _visual(f"boxes_{index}", _placed(_prisms(outline, height_m), x, y, 0), colour)


def _kind(box: Box) -> str:
    return "barrier" if box.kind == "barrier" else "box"


def _placed_box(box: Box) -> str:
    shape = f"<box><size>{_numbers(box.length_m, box.width_m, box.height_m)}</size></box>"
    return _placed(shape, box.x_m, box.y_m, box.height_m / 2, box.yaw_rad)


def _prisms(outline: Polygon | MultiPolygon, height_m: float) -> str:
    return "".join(
        f"<polyline>{''.join(f'<point>{_numbers(*point)}</point>' for point in _corners(ring))}"
        f"<height>{_numbers(height_m)}</height></polyline>"
        for polygon in getattr(outline, "geoms", [outline])
        for ring in (polygon.exterior, *polygon.interiors)
    )


def _corners(ring: LinearRing) -> list[tuple[float, float]]:
    """From the least corner round to it again, as versions of shapely start at different ones."""
    corners = list(ring.coords)[:-1]
    first = corners.index(min(corners, key=lambda corner: (round(corner[0], 4), corner[1])))
    return [*corners[first:], *corners[: first + 1]]


def _placed(shape: str, x_m: float, y_m: float, z_m: float, yaw_rad: float = 0.0) -> str:
    return f"<pose>{_numbers(x_m, y_m, z_m, 0, 0, yaw_rad)}</pose><geometry>{shape}</geometry>"


def _visual(name: str, placed: str, colour: str) -> str:
    material = f"<material><ambient>{colour}</ambient><diffuse>{colour}</diffuse></material>"
    return f'<visual name="{name}_visual">{placed}{material}</visual>'


def _numbers(*values: float) -> str:
    return " ".join(f"{round(value, 4) + 0.0:.12g}" for value in values)  # adding zero turns -0.0 into 0.0
