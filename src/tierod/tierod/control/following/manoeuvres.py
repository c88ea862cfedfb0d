"""Navigators that drive the manoeuvres for `tierod identify`. They see nothing, so they need open ground."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from tierod.control.navigation import Observation
from tierod.records.commands import DriveCommand
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, SteadyCornering

# The gyroscope's bias is learnt at rest, and would pass for a steering offset.
FIRST_REST_S = 3.0
TURN_IN_S, HOLD_S, RAMP_S, UNWIND_S, COAST_S = 0.6, 3.0, 14.0, 1.5, 4.0
AT_SPEED = 0.1
COASTING_MPS2 = 0.15
# When the path and the steering differ by this angle, one axle has let go. It allows for an unknown offset.
LET_GO_RAD = 0.05


class Leg(NamedTuple):
    """The steering moves evenly to `steering_rad` in `duration_s`, which counts only while the car is at speed."""

    speed_mps: float
    steering_rad: float
    duration_s: float
    acceleration_mps2: float = 0.0
    coast: bool = False


class Manoeuvre(ABC):
    inputs = ()

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._clock = StampSteps()
        self._legs: Iterator[Leg] | None = None
        self._leg: Leg | None = Leg(0.0, 0.0, FIRST_REST_S)
        self._from_rad = 0.0
        self._elapsed_s = 0.0
        self._reached = False

    @abstractmethod
    def plan(self, speed_mps: float) -> Iterator[Leg]:
        """The car stops after the last leg, and never before it."""

    def step(self, observation: Observation) -> DriveCommand:
        dt_s = self._clock.step(observation.pose.stamp_s, SENSOR_PERIOD_S)
        leg, tuning = self._leg, self._vehicle.speed_control
        if leg is None:
            return DriveCommand()
        speed_mps = observation.speed_mps
        self._reached |= abs(speed_mps - leg.speed_mps) <= max(AT_SPEED * leg.speed_mps, tuning.burn_band_mps)
        # A car that has been paused takes the leg up again where it was.
        if (self._reached or leg.coast) and (speed_mps > leg.speed_mps / 2 or leg.coast or not leg.speed_mps):
            self._elapsed_s += dt_s
        steering_rad = self._from_rad + (leg.steering_rad - self._from_rad) * min(1, self._elapsed_s / leg.duration_s)
        tightening = abs(leg.steering_rad) > abs(self._from_rad) and leg.duration_s > HOLD_S
        if self._elapsed_s >= leg.duration_s or (tightening and self._at_limit(observation, steering_rad)):
            self._legs = self._legs or self.plan(observation.target_speed_mps)
            self._leg, self._from_rad = next(self._legs, None), steering_rad
            self._elapsed_s, self._reached = 0.0, False
        if leg.coast:
            neither_mps = speed_mps - (tuning.burn_band_mps + tuning.brake_margin_mps) / 2
            return DriveCommand(max(0.0, neither_mps), steering_rad, COASTING_MPS2)
        return DriveCommand(leg.speed_mps, steering_rad, leg.acceleration_mps2)

    def _angle_for(self, share_of_grip: float, speed_mps: float) -> float:
        curvature_per_m = share_of_grip * self._vehicle.tyres.friction * GRAVITY_MPS2 / speed_mps**2
        return min(self._cornering.steering_angle(curvature_per_m, speed_mps), self._vehicle.steering.max_angle_rad)

    def _at_limit(self, seen: Observation, steering_rad: float) -> bool:
        speed_mps = max(seen.speed_mps, self._vehicle.speed_control.burn_band_mps)
        path_rad = self._cornering.steering_angle(seen.yaw_rate_radps / speed_mps, speed_mps)
        return abs(steering_rad - path_rad) > LET_GO_RAD


class Circles(Manoeuvre):
    """Arcs of several radii at three speeds, within half the grip: to the left, and then to the right."""

    def plan(self, speed_mps: float) -> Iterator[Leg]:
        widest_rad, lock_rad = self._angle_for(0.4, speed_mps), self._angle_for(0.4, 0.4 * speed_mps)
        gentle = [share * widest_rad for share in (1.0, 0.7, 0.4)]
        arcs = [(0.4, 0.95 * lock_rad), (0.4, (lock_rad + widest_rad) / 2)]
        arcs += [(pace, angle_rad) for pace in (0.4, 0.7, 1.0) for angle_rad in gentle]
        for side, ordered in ((1, arcs), (-1, arcs[::-1])):
            for pace, angle_rad in ordered:
                yield Leg(pace * speed_mps, side * angle_rad, TURN_IN_S)
                yield Leg(pace * speed_mps, side * angle_rad, HOLD_S)


class RampSteer(Manoeuvre):
    """At a steady speed, the steering tightens slowly until the tyres let go: to the left, and then to the right."""

    def plan(self, speed_mps: float) -> Iterator[Leg]:
        for side in (1, -1):
            yield Leg(speed_mps, 0.0, 1.0)
            yield Leg(speed_mps, side * self._angle_for(1.5, speed_mps), RAMP_S)
            yield Leg(speed_mps, 0.0, UNWIND_S, coast=True)


class PedalRuns(Manoeuvre):
    """In a straight line: speeding up, coasting and braking, harder each time."""

    def plan(self, speed_mps: float) -> Iterator[Leg]:
        limits = self._vehicle.limits
        for effort in (0.3, 0.6, 1.0):
            for pace in (0.6, 1.0):
                yield Leg(pace * speed_mps, 0.0, 0.3, effort * limits.max_acceleration_mps2)
                yield Leg(pace * speed_mps, 0.0, COAST_S, coast=True)
            yield Leg(0.3 * speed_mps, 0.0, 1.0, effort * limits.max_deceleration_mps2)
