"""Whether a car touches anything. Plain floats, because this runs in every step."""

import math
from collections import defaultdict
from itertools import product

from tierod.records.reports import Pose
from tierod.sim.world.world import Box, World
from tierod.vehicle.sections.chassis import Body


class Collisions:
    def __init__(self, world: World, body: Body) -> None:
        self._half_length_m, self._half_width_m = body.length_m / 2, body.width_m / 2
        self._middle_ahead_m = body.length_m / 2 - body.rear_overhang_m
        radius_m = math.hypot(self._half_length_m, self._half_width_m)
        self._cell_m = 2 * radius_m
        # Each cell of a grid lists the boxes that a car with its middle in that cell might touch.
        self._cells: dict[tuple[float, float], list[tuple[float, float, float, Box]]] = defaultdict(list)
        for box in world.boxes:
            reach_m = radius_m + math.hypot(box.length_m, box.width_m) / 2
            entry = (box.x_m, box.y_m, reach_m**2, box)
            for cell in product(self._span(box.x_m, reach_m), self._span(box.y_m, reach_m)):
                self._cells[cell].append(entry)

    def hit(self, x_m: float, y_m: float, yaw_rad: float) -> Box | None:
        """A box that the car's outline overlaps, with the centre of its rear axle at this pose."""
        cos, sin = math.cos(yaw_rad), math.sin(yaw_rad)
        x_m += self._middle_ahead_m * cos
        y_m += self._middle_ahead_m * sin
        for box_x_m, box_y_m, reach_m2, box in self._cells.get((x_m // self._cell_m, y_m // self._cell_m), ()):
            dx, dy = box_x_m - x_m, box_y_m - y_m
            if dx * dx + dy * dy <= reach_m2 and self._overlaps(box, dx * cos + dy * sin, dy * cos - dx * sin, yaw_rad):
                return box
        return None

    def _span(self, middle_m: float, reach_m: float) -> range:
        return range(int((middle_m - reach_m) // self._cell_m), int((middle_m + reach_m) // self._cell_m) + 1)

    def _overlaps(self, box: Box, ahead_m: float, left_m: float, yaw_rad: float) -> bool:
        """Two rectangles overlap unless one of their four axes separates them."""
        cos, sin = math.cos(box.yaw_rad - yaw_rad), math.sin(box.yaw_rad - yaw_rad)
        along, across = abs(cos), abs(sin)
        car_x, car_y, box_x, box_y = self._half_length_m, self._half_width_m, box.length_m / 2, box.width_m / 2
        return (
            abs(left_m) <= car_y + box_x * across + box_y * along
            and abs(ahead_m) <= car_x + box_x * along + box_y * across
            and abs(ahead_m * cos + left_m * sin) <= box_x + car_x * along + car_y * across
            and abs(left_m * cos - ahead_m * sin) <= box_y + car_x * across + car_y * along
        )


def cars_touch(body: Body, one: Pose, other: Pose) -> bool:
    if math.hypot(one.x_m - other.x_m, one.y_m - other.y_m) > 2 * (body.length_m + body.width_m):
        return False
    middle = other.point(body.length_m / 2 - body.rear_overhang_m, 0.0)
    outline = Box(*middle, other.yaw_rad, body.length_m, body.width_m, body.height_m, "box")
    return Collisions(World(boxes=(outline,)), body).hit(one.x_m, one.y_m, one.yaw_rad) is not None
