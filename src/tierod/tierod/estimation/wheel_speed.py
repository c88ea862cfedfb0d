"""The wheel-speed node's logic: speed and distance from one wheel's sensor, or from four."""

import math

from tierod.estimation.hall_wheel import HallWheel
from tierod.estimation.wheel_sensors import SILENT, SpeedWheel, TickWheel
from tierod.estimation.wheel_vote import DEAD_S, WheelVote
from tierod.files.models import plain
from tierod.records.hardware import FORWARD, REVERSE, SENSOR_PERIOD_S, WheelFeedback
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.filters import all_finite, low_pass
from tierod.signals.inputs import Input
from tierod.signals.timing import StampSteps
from tierod.vehicle.bicycle import SteadyCornering
from tierod.vehicle.description import Vehicle
from tierod.vehicle.sensors import WHEELS

SPIN_DOWN_S = 0.6


class WheelSpeedEstimator:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._encoder = vehicle, plain(vehicle.wheel_encoder)
        self._wheels = [_sensor(vehicle) for _ in range(self._encoder.sensors)]
        self._vote = WheelVote(vehicle)
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._input = Input("the wheel encoder", vehicle.safety.input_timeout_s)
        self._clock = StampSteps()
        self._fault: Condition | None = None
        self._warning = HEALTHY
        self._steering_rad = self._curvature = self._speed_mps = self._distance_m = 0.0

    def on_steering(self, report: SteeringReport, now: float) -> None:
        if math.isfinite(report.angle_rad):
            self._steering_rad = report.angle_rad

    def on_verdict(self, verdict: MotionVerdict, now: float) -> None:
        if verdict.wheel_trusted and not verdict.gripping:
            for wheel in self._wheels:
                wheel.spins_until_s = self._clock.elapsed_s + self._encoder.standstill_timeout_s + SPIN_DOWN_S

    def on_feedback(self, feedback: WheelFeedback, now: float) -> WheelSpeed | None:
        readings = self._by_wheel(feedback)
        if readings and self._input.was_lost(now):
            self._forget_speed()
        if not self._input.accept(bool(readings), now):
            for wheel in self._wheels:
                wheel.blind_from_s = self._clock.elapsed_s
            return None
        dt_s = self._clock.step(feedback.stamp_s, SENSOR_PERIOD_S)
        # A wheel that was locked sets off the way the others roll.
        direction = feedback.gear if not self._speed_mps else FORWARD if self._speed_mps > 0 else REVERSE
        speeds_mps, rejected = [], 0
        for index, wheel in enumerate(self._wheels):
            speeds_mps.append(wheel.update(readings[index], direction, self._clock.elapsed_s, dt_s))
            rejected += wheel.rejected
        if len(speeds_mps) == 1:
            self._fault, self._distance_m = self._wheels[0].fault, self._wheels[0].distance_m
            found = None if speeds_mps[0] is None else (speeds_mps[0], speeds_mps[0])
        else:
            found = self._fuse(speeds_mps, dt_s)
        if found is None:
            return None
        return WheelSpeed(feedback.stamp_s, found[0], self._distance_m, feedback.gear, rejected, found[1])

    def condition(self, now: float) -> Condition:
        complaint = self._input.condition(now)
        return self._fault or (self._warning if complaint is HEALTHY else complaint)

    def reset(self) -> None:
        self._input.reset()
        self._fault, self._warning = None, HEALTHY
        self._vote.standing_s = [0.0] * 4
        for wheel in self._wheels:
            wheel.fault = None

    def _forget_speed(self) -> None:
        """The car may have stopped unseen, and that must not look like a sensor that died at speed."""
        for index, old in enumerate(self._wheels):
            new = self._wheels[index] = _sensor(self._vehicle)
            new.distance_m, new.rejected, new.fault = old.distance_m, old.rejected, old.fault
        self._vote = WheelVote(self._vehicle)
        self._speed_mps = 0.0

    def _by_wheel(self, feedback: WheelFeedback) -> list[list[float]]:
        """Each sensor's tick ages or speed. Empty if the reading is impossible, or is not of this kind of sensor."""
        ages_s, owners, count = feedback.tick_ages_s, feedback.tick_wheels, len(self._wheels)
        if not all_finite(feedback.stamp_s, *ages_s, *feedback.speeds_mps) or feedback.gear not in (FORWARD, REVERSE):
            return []
        if self._encoder.ticks_per_turn is None:
            return [[each] for each in feedback.speeds_mps] if len(feedback.speeds_mps) == count else []
        # A tick from the future would make every real one before it look false.
        if feedback.speeds_mps or (ages_s and min(ages_s) <= -SENSOR_PERIOD_S):
            return []
        if count == 1:
            return [] if any(owners) else [ages_s]
        if len(owners) != len(ages_s) or not all(0 <= owner < count for owner in owners):
            return []
        return [[age for age, owner in zip(ages_s, owners, strict=True) if owner == index] for index in range(count)]

    def _fuse(self, speeds_mps: list[float | None], dt_s: float) -> tuple[float, float] | None:
        lag_s = self._encoder.time_constant_s
        curvature = self._cornering.curvature(self._steering_rad, self._speed_mps)
        self._curvature = low_pass(self._curvature, curvature, dt_s, lag_s)
        found = self._vote.fuse(speeds_mps, self._curvature, dt_s)
        broken: dict[str, Condition] = {}
        for name, wheel, speed, standing_s in zip(WHEELS, self._wheels, speeds_mps, self._vote.standing_s, strict=True):
            if speed:
                wheel.fault = None
            elif wheel.fault or standing_s >= DEAD_S:
                broken[name] = wheel.fault or SILENT
        self._warning = HEALTHY
        for name, fault in broken.items():
            if len(broken) > 1:
                self._fault = self._fault or fault
            else:
                self._warning = Condition(Level.WARNING, "wheel_sensor", f"the {name} wheel's sensor has failed")
        if found:
            # The second term is the distance that the speed's lag holds back.
            self._distance_m += found[0] * dt_s + lag_s * (found[0] - self._speed_mps)
            self._speed_mps = found[0]
        return found


def _sensor(vehicle: Vehicle) -> TickWheel | SpeedWheel:
    encoder = vehicle.wheel_encoder
    if encoder.ticks_per_turn is None:
        return SpeedWheel(vehicle)
    return (HallWheel if encoder.has_magnets else TickWheel)(vehicle, encoder.ticks_per_turn)
