"""Shah's PI speed controller with anti-windup, for a car with no map."""

from tierod.control.pedal_speed import PedalSpeed
from tierod.control.speed_ramp import SpeedRamp
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle
from tierod.vehicle.pedals import PedalDrive


class PiSpeed(PedalSpeed):
    def __init__(self, vehicle: Vehicle, drive: PedalDrive) -> None:
        super().__init__(vehicle, drive)
        self._lowest_mps2, self._highest_mps2 = (self._response.acceleration(pedal, 0.0) for pedal in (-1.0, 1.0))
        self._integral_mps2 = 0.0

    def advance(
        self, target: SpeedRamp, measured_mps: float, throttle: float, braking_mps2: float, dt_s: float
    ) -> None:
        super().advance(target, measured_mps, throttle, braking_mps2, dt_s)
        if not target.in_charge or self.holding(target):
            # The slope underfoot is the best start, and nothing winds up while the car waits.
            self._integral_mps2 = -self._observer.load_mps2 if measured_mps == 0 else self._integral_mps2
            return
        # Reference minus speed: Shah's error has the other sign.
        error_mps = target.speed_mps - self._observer.speed_mps
        unlimited_mps2 = self._unlimited(target)
        if (unlimited_mps2 - self.acceleration(target)) * error_mps <= 0:
            self._integral_mps2 += self._gains.integral_per_s2 * error_mps * dt_s

    def acceleration(self, target: SpeedRamp) -> float:
        return clamp(self._unlimited(target), self._lowest_mps2, self._highest_mps2)

    def _unlimited(self, target: SpeedRamp) -> float:
        error_mps = target.speed_mps - self._observer.speed_mps
        return self._preview(target)[1] + self._gains.proportional_per_s * error_mps + self._integral_mps2
