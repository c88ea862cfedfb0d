"""The speed of the rear axle's centre from four wheels, of which some may spin, lock or be dead."""

import math
from collections.abc import Sequence

from tierod.estimation.wheel_sensors import CREEP_MPS
from tierod.signals.filters import low_pass
from tierod.vehicle.description import Vehicle
from tierod.vehicle.sensors import WHEELS

AGREEMENT_MPS, AGREEMENT_SHARE = 0.15, 0.05
MEMORY_S = 0.3
# A wheel that stands for so long while another is this fast has a dead sensor.
DEAD_S, ROLLING_MPS = 1.0, 1.0


class WheelVote:
    def __init__(self, vehicle: Vehicle) -> None:
        front_m, rear_m = vehicle.wheels.front_track_m / 2, vehicle.wheels.rear_track_m / 2
        wheelbase_m = vehicle.chassis.wheelbase_m
        self._places_m = ((wheelbase_m, front_m), (wheelbase_m, -front_m), (0.0, rear_m), (0.0, -rear_m))
        driven = vehicle.drive.driven_wheels
        self._driven = [index for index, name in enumerate(WHEELS) if driven == "all" or name.startswith(driven)]
        self._lately_mps = 0.0
        self.standing_s = [0.0] * 4
        """How long each wheel has stood while another rolled."""

    def fuse(self, wheels_mps: Sequence[float | None], curvature: float, dt_s: float) -> tuple[float, float] | None:
        """The car's speed, and the speed it would have if the driven wheels did not slip."""
        rolling = any(abs(each or 0.0) > ROLLING_MPS for each in wheels_mps)
        votes: dict[int, float] = {}
        for index, (speed_mps, (ahead_m, left_m)) in enumerate(zip(wheels_mps, self._places_m, strict=True)):
            self.standing_s[index] = 0.0 if speed_mps else self.standing_s[index] + dt_s * rolling
            if speed_mps is not None and self.standing_s[index] < DEAD_S:
                votes[index] = speed_mps / max(0.2, math.hypot(1 - curvature * left_m, curvature * ahead_m))
        if not any(votes.values()):
            self._lately_mps = 0.0
            return (0.0, 0.0) if len(votes) >= 2 else None
        ranked = sorted(votes.values())
        # Two against two: the recent speed trails, so it picks the slow pair in wheelspin and the fast pair in a skid.
        middle = ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2]
        leader_mps = min(middle, key=lambda each: abs(each - self._lately_mps))
        margin_mps = AGREEMENT_MPS + AGREEMENT_SHARE * abs(leader_mps)
        agreeing = [each for each in ranked if abs(each - leader_mps) <= margin_mps]
        fused_mps = sum(agreeing) / len(agreeing) or math.copysign(CREEP_MPS, sum(ranked))
        self._lately_mps = low_pass(self._lately_mps, fused_mps, dt_s, MEMORY_S)
        driven = [votes[index] for index in self._driven if index in votes]
        return fused_mps, sum(driven) / len(driven) if driven else fused_mps
