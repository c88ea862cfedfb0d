"""Speed control by pedals: what Odin's map-linearised controller and Shah's PI have in common."""

from abc import ABC, abstractmethod

from tierod.control.speed_ramp import SpeedRamp
from tierod.estimation.longitudinal import LongitudinalObserver
from tierod.vehicle.description import Vehicle
from tierod.vehicle.pedal_response import pedal_response
from tierod.vehicle.pedals import PedalDrive

# Currier's: with the target and the speed both below this, a fixed brake holds the car.
HOLD_BELOW_MPS = 0.2
SLOPE_WINDOW_S = 0.1


class PedalSpeed(ABC):
    """Speeds count along the present gear. Braking is what the brake adds to coasting."""

    def __init__(self, vehicle: Vehicle, drive: PedalDrive) -> None:
        self._gains = vehicle.speed_control
        self._delay_s = drive.delay_s + self._gains.stack_delay_s
        self._response = pedal_response(drive)
        self._observer = LongitudinalObserver(vehicle, self._delay_s, drive.lag_s)

    @abstractmethod
    def acceleration(self, target: SpeedRamp) -> float:
        """What to ask of the pedals, as if the road were level."""

    def speed_now(self, measured_mps: float) -> float:
        return self._observer.speed_mps

    def feel(self, forward_mps2: float, dt_s: float) -> None:
        self._observer.feel(forward_mps2, dt_s)

    def turn_round(self) -> None:
        self._observer.load_mps2 *= -1

    def effort(self, target: SpeedRamp, measured_mps: float) -> tuple[float, float]:
        """Throttle and braking deceleration. One of them is always zero."""
        if self.holding(target):
            return 0.0, self.stopping(self._gains.hold_deceleration_mps2 + abs(self._observer.load_mps2))
        wanted_mps2 = self.acceleration(target)
        if wanted_mps2 >= self._coasting_mps2():
            return self._response.pedal(wanted_mps2, self._observer.speed_mps), 0.0
        return 0.0, self._coasting_mps2() - wanted_mps2

    def holding(self, target: SpeedRamp) -> bool:
        return target.goal_mps == 0 and max(target.speed_mps, self._observer.speed_mps) < HOLD_BELOW_MPS

    def stopping(self, deceleration_mps2: float) -> float:
        """The braking that gives this much, against any creep."""
        return deceleration_mps2 + max(0.0, self._coasting_mps2())

    def brake_pedal(self, braking_mps2: float) -> float:
        return (
            -self._response.pedal(self._coasting_mps2() - braking_mps2, self._observer.speed_mps)
            if braking_mps2
            else 0.0
        )

    def advance(
        self, target: SpeedRamp, measured_mps: float, throttle: float, braking_mps2: float, dt_s: float
    ) -> None:
        asked_mps2 = self._response.acceleration(throttle - self.brake_pedal(braking_mps2), self._observer.speed_mps)
        self._observer.update(asked_mps2, measured_mps, dt_s)

    def _coasting_mps2(self) -> float:
        return self._response.acceleration(0.0, self._observer.speed_mps)

    def _preview(self, target: SpeedRamp) -> tuple[float, float]:
        """The target's speed and slope at the time when the pedals will act."""
        then_mps = target.ahead(self._delay_s)
        return then_mps, (target.ahead(self._delay_s + SLOPE_WINDOW_S) - then_mps) / SLOPE_WINDOW_S
