"""Leads the speed target towards the command within its limits of acceleration and jerk."""

import math
from dataclasses import dataclass

from tierod.signals.filters import approach, clamp


@dataclass
class SpeedRamp:
    """Speeds count along the present gear, so they are never negative."""

    speed_mps: float = 0.0
    acceleration_mps2: float = 0.0
    goal_mps: float = 0.0
    up_mps2: float = 0.0
    down_mps2: float = 0.0
    in_charge: bool = False
    """False while the ramp only keeps up with a car that it does not drive."""

    def ahead(self, time_s: float) -> float:
        """Where it will be, at its present slope."""
        return approach(self.speed_mps, self.goal_mps, abs(self.acceleration_mps2) * time_s)

    def step(self, goal_mps: float, up_mps2: float, down_mps2: float, jerk_mps3: float, dt_s: float) -> None:
        self.goal_mps, self.up_mps2, self.down_mps2, self.in_charge = goal_mps, up_mps2, down_mps2, True
        gap_mps = goal_mps - self.speed_mps
        wanted_mps2 = clamp(gap_mps / dt_s, -down_mps2, up_mps2)
        if jerk_mps3 > 0.0:
            # No more than can be taken back before the goal is reached.
            easing_mps2 = math.sqrt(2 * jerk_mps3 * abs(gap_mps))
            wanted_mps2 = clamp(wanted_mps2, -easing_mps2, easing_mps2)
            wanted_mps2 = approach(self.acceleration_mps2, wanted_mps2, jerk_mps3 * dt_s)
        self.acceleration_mps2 = wanted_mps2
        if wanted_mps2 * gap_mps >= 0.0 and abs(wanted_mps2 * dt_s) >= abs(gap_mps):
            self.speed_mps = goal_mps
        else:
            self.speed_mps = max(0.0, self.speed_mps + wanted_mps2 * dt_s)

    def restart(self, speed_mps: float) -> None:
        self.speed_mps = self.goal_mps = max(0.0, speed_mps)
        self.acceleration_mps2, self.in_charge = 0.0, False
