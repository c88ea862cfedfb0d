"""The wheel-speed node's logic: speed and distance from one wheel's sensor, or from four."""

import math
from collections.abc import Sequence

from tierod.estimation.hall_wheel import HallWheel
from tierod.estimation.wheel_sensors import CREEP_MPS, SILENT, SpeedWheel, TickWheel
from tierod.files.models import plain
from tierod.records.hardware import FORWARD, REVERSE, SENSOR_PERIOD_S, WheelFeedback
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.filters import all_finite, low_pass
from tierod.signals.inputs import Input
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import SteadyCornering
from tierod.vehicle.sections.sensors import WHEELS

AGREEMENT_MPS, AGREEMENT_SHARE = 0.15, 0.05
MEMORY_S = 0.3
# A wheel that stands for so long while another is this fast has a dead sensor.
DEAD_S, ROLLING_MPS = 1.0, 1.0
SPIN_DOWN_S = 0.6


class WheelVote:
    """Finds the car's speed from several wheels, of which some may slip."""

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


class WheelSpeedEstimator:
    """Turns the wheels' ticks or speeds into one filtered speed."""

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
