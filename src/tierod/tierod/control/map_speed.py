"""Odin's speed controller (Currier 3.3): feedback asks for an acceleration, and the map turns that into a pedal."""

from collections import deque

from tierod.control.pedal_speed import PedalSpeed
from tierod.control.speed_ramp import SpeedRamp
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle
from tierod.vehicle.pedals import PedalDrive

NEAR_MPS = 0.2
DAMPING_SAMPLES = 8
# The ground lost to the pedals' delay is made up with little more than the acceleration asked for.
CATCHING_UP = 1.25


class MapSpeed(PedalSpeed):
    def __init__(self, vehicle: Vehicle, drive: PedalDrive) -> None:
        super().__init__(vehicle, drive)
        self._errors_mps: deque[float] = deque([0.0], maxlen=DAMPING_SAMPLES)

    def advance(
        self, target: SpeedRamp, measured_mps: float, throttle: float, braking_mps2: float, dt_s: float
    ) -> None:
        super().advance(target, measured_mps, throttle, braking_mps2, dt_s)
        self._errors_mps.append(self._preview(target)[0] - self._observer.coming_speed_mps)

    def acceleration(self, target: SpeedRamp) -> float:
        error_mps = self._errors_mps[-1]
        if abs(error_mps) < NEAR_MPS and target.speed_mps == target.goal_mps:
            error_mps = sum(self._errors_mps) / len(self._errors_mps)
        wanted_mps2 = self._preview(target)[1] + self._gains.proportional_per_s * error_mps
        wanted_mps2 = clamp(wanted_mps2, -CATCHING_UP * target.down_mps2, CATCHING_UP * target.up_mps2)
        level_mps2 = wanted_mps2 - self._observer.load_mps2
        # Pressing further while the force builds up shortens its lag.
        return level_mps2 + self._gains.lead_gain * (level_mps2 - self._observer.coming_mps2)
