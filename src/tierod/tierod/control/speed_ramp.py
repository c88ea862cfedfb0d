"""Leads the speed target towards the command within its limits of acceleration and jerk."""

import math
from dataclasses import dataclass

from tierod.signals.filters import approach, clamp


@dataclass
class SpeedRamp:
    """Speeds count along the present gear, so they are never negative."""

    speed_mps: float = 0.0
    acceleration_mps2: float = 0.0

    def step(self, goal_mps: float, up_mps2: float, down_mps2: float, jerk_mps3: float, dt_s: float) -> None:
        gap_mps = goal_mps - self.speed_mps
        wanted_mps2 = clamp(gap_mps / dt_s, -down_mps2, up_mps2)
        if jerk_mps3 > 0:
            # No more than can be taken back before the goal is reached.
            easing_mps2 = math.sqrt(2 * jerk_mps3 * abs(gap_mps))
            wanted_mps2 = clamp(wanted_mps2, -easing_mps2, easing_mps2)
            wanted_mps2 = approach(self.acceleration_mps2, wanted_mps2, jerk_mps3 * dt_s)
        self.acceleration_mps2 = wanted_mps2
        if wanted_mps2 * gap_mps >= 0 and abs(wanted_mps2 * dt_s) >= abs(gap_mps):
            self.speed_mps = goal_mps
        else:
            self.speed_mps = max(0.0, self.speed_mps + wanted_mps2 * dt_s)

    def restart(self, speed_mps: float) -> None:
        self.speed_mps = max(0.0, speed_mps)
        self.acceleration_mps2 = 0.0
