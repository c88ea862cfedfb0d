"""An ice resurfacer's pattern: overlapping ovals that work their way across a rink."""

import math

from tierod.sim.tracks.track import Track

# For a vehicle whose tightest bend is 8 m, this fills a rink of 61 m by 26 m. All else scales with that radius.
STRAIGHT_RADII = 4.5
SHIFT_RADII = 0.25
OVALS = 3
POINTS_PER_RADIUS = 8


def rink_track(min_radius_m: float, road_width_m: float) -> Track:
    straight_m, shift_m, step_m = (
        STRAIGHT_RADII * min_radius_m,
        SHIFT_RADII * min_radius_m,
        min_radius_m / POINTS_PER_RADIUS,
    )
    points, x_m, y_m = [], 0.0, 0.0
    # One end is turned wider than the other, so each oval lies one blade's width further across.
    for way, radius_m in [(1, min_radius_m + shift_m / 2), (-1, min_radius_m)] * OVALS:
        count = round(straight_m / step_m)
        points += [(x_m + way * straight_m * index / count, y_m) for index in range(count)]
        x_m += way * straight_m
        count = round(math.pi * radius_m / step_m)
        angles = [math.pi * index / count for index in range(count)]
        points += [
            (x_m + way * radius_m * math.sin(each), y_m + way * radius_m * (1 - math.cos(each))) for each in angles
        ]
        y_m += 2 * way * radius_m
    points += [(x_m + step_m * index, y_m) for index in range(round(straight_m / step_m) + 1)]
    return Track("rink", points, road_width_m / 2, closed=False)
