"""Speed control by pedals: Odin's controller for a car with a pedal map (Currier 3.3), and Shah's PI without one."""

from abc import ABC, abstractmethod
from collections import deque

from tierod.control.speed.ramp import SpeedRamp
from tierod.estimation.longitudinal import LongitudinalObserver
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.pedal_response import brake_response, throttle_response
from tierod.vehicle.sections.longitudinal import PedalDrive

# Currier's: with the target and the speed both below this, a fixed brake holds the car.
HOLD_BELOW_MPS = 0.2
SLOPE_WINDOW_S = 0.1
NEAR_MPS = 0.2
DAMPING_SAMPLES = 8
# The ground lost to the pedals' delay is made up with little more than the acceleration asked for.
CATCHING_UP = 1.25


class PedalSpeed(ABC):
    """Speeds count along the present gear. Braking is what the brake adds to coasting."""

    def __init__(self, vehicle: Vehicle, drive: PedalDrive) -> None:
        self._gains = vehicle.speed_control
        self._delay_s = drive.delay_s + self._gains.stack_delay_s
        self._response = throttle_response(drive)
        self._brake = brake = brake_response(vehicle)
        # The observer has one delay, the throttle's. What the brake has more or less than that counts as lag.
        self._brake_lag_s = max(brake.lag_s + (brake.delay_s - drive.delay_s), brake.lag_s / 2)
        self._drive_lag_s = drive.lag_s
        self._observer = LongitudinalObserver(vehicle, self._delay_s)

    @abstractmethod
    def acceleration(self, target: SpeedRamp) -> float:
        """What to ask of the pedals, as if the road were level."""

    def speed_now(self, measured_mps: float) -> float:
        return self._observer.speed_mps

    def on_acceleration(self, forward_mps2: float, dt_s: float) -> None:
        self._observer.on_acceleration(forward_mps2, dt_s)

    def turn_round(self) -> None:
        self._observer.load_mps2 *= -1

    def effort(self, target: SpeedRamp, measured_mps: float, hill_mps2: float) -> tuple[float, float]:
        """Throttle and braking deceleration. One of them is always zero. The observer's load includes the hill."""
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

    def advance(
        self, target: SpeedRamp, measured_mps: float, throttle: float, braking_mps2: float, dt_s: float
    ) -> None:
        speed_mps, coasting_mps2 = self._observer.speed_mps, self._coasting_mps2()
        if pedal := self._brake.pedal(braking_mps2, speed_mps):
            asked_mps2 = self._brake.acceleration(pedal, speed_mps, coasting_mps2)
        else:
            asked_mps2 = self._response.acceleration(throttle, speed_mps)
        # The brake sets the pace until it has let go.
        braked = min(asked_mps2, self._observer.coming_mps2) < coasting_mps2
        self._observer.update(asked_mps2, self._brake_lag_s if braked else self._drive_lag_s, measured_mps, dt_s)

    def _coasting_mps2(self) -> float:
        return self._response.acceleration(0.0, self._observer.speed_mps)

    def _preview(self, target: SpeedRamp) -> tuple[float, float]:
        """The target's speed and slope at the time when the pedals will act."""
        then_mps = target.ahead(self._delay_s)
        return then_mps, (target.ahead(self._delay_s + SLOPE_WINDOW_S) - then_mps) / SLOPE_WINDOW_S


class MapSpeed(PedalSpeed):
    """Asks for an acceleration, which the pedal map turns into a pedal."""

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


class PiSpeed(PedalSpeed):
    """A PI loop with anti-windup, for a car with no map."""

    def __init__(self, vehicle: Vehicle, drive: PedalDrive) -> None:
        super().__init__(vehicle, drive)
        self._lowest_mps2, self._highest_mps2 = -self._brake.braking(1.0, 0.0), self._response.acceleration(1.0, 0.0)
        self._integral_mps2 = 0.0

    def turn_round(self) -> None:
        super().turn_round()
        self._integral_mps2 *= -1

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
