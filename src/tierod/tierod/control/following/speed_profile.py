"""How fast to drive at each point of a path, from its bends and the friction."""

import math
from itertools import pairwise

from tierod.signals.filters import smaller
from tierod.signals.path import Path
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

MOST_POINTS = 20_000
# Of the steering's top rate. The rest is left for corrections.
STEERING_SHARE = 0.5


class SpeedProfile:
    def __init__(self, path: Path, vehicle: Vehicle) -> None:
        settings, wheelbase_m = vehicle.following, vehicle.chassis.wheelbase_m
        self._closed = path.closed
        count = max(1, min(MOST_POINTS, math.ceil(2 * path.length_m / wheelbase_m)))
        self._step_m = step_m = path.length_m / count
        # Headings a step apart give a curvature that the jitter of a recorded path does not upset.
        headings = [path.heading_at((index - 0.5) * step_m) for index in range(count + 2)]
        bends = [math.remainder(after - before, math.tau) / step_m for before, after in pairwise(headings)]
        lateral_mps2 = settings.grip_share * vehicle.tyres.friction * GRAVITY_MPS2
        steering_radps = STEERING_SHARE * vehicle.steering.max_rate_radps
        speeds = []
        for index, bend in enumerate(bends):
            turning_rad_per_m = (
                wheelbase_m * abs(bends[min(index + 1, count)] - bends[max(index - 1, 0)]) / (2 * step_m)
            )
            speed_mps = min(
                math.sqrt(lateral_mps2 / max(abs(bend), 1e-9)), steering_radps / max(turning_rad_per_m, 1e-9)
            )
            speeds.append(max(speed_mps, settings.least_speed_mps))
        gain_m2ps2 = 2 * settings.stopping_deceleration_mps2 * step_m
        for _ in range(2 if path.closed else 1):
            for index in reversed(range(count)):
                speeds[index] = smaller(speeds[index], math.sqrt(speeds[index + 1] ** 2 + gain_m2ps2))
            if path.closed:
                speeds[-1] = speeds[0]
        self._speeds_mps = speeds

    def slowest(self, from_m: float, to_m: float) -> float:
        """At either of two stations."""
        return smaller(self._at(from_m), self._at(to_m))

    def _at(self, station_m: float) -> float:
        count = len(self._speeds_mps) - 1
        place = station_m / self._step_m % count if self._closed else min(max(station_m / self._step_m, 0.0), count)
        index = int(place) if place < count else count - 1
        before, after = self._speeds_mps[index], self._speeds_mps[index + 1]
        return before + (after - before) * (place - index)
