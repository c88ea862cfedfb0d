"""Holds the wheel's speed against the accelerometer. The pedals break the tie."""

import math

from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked, Promise
from tierod.safety.motion.felt import SMOOTHING_S, TREND_S, Felt
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import approach, larger, low_pass, smaller
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.description import Vehicle

LEAST_GAP_MPS, GAP_SHARE = 0.15, 0.05
DRIFT_MPS2, DRIFT_SHARE = 0.08, 0.1
"""How fast the two may part: so much, and this share of the acceleration."""
QUIET_MPS = 0.04
CONFIRM_S = 0.16
REPEATING_S, FROZEN_GAP_MPS, TELLING_BRAKE_MPS2 = 0.3, 0.1, 0.5
# A sensor that has never repeated itself at a steady speed is suspected for that alone.
LIVELY_S, LIVELY_REPEATS_S, STEADY_MPS2 = 0.5, 0.5, 0.3
DEAD_SHARE = 0.25
# A tyre slips only under force: at least this much, even on ice.
SLIP_FORCE_MPS2, SLIP_HOLD_S = 0.3, 0.5
HEAVY_LOAD = 0.5
CLOSING_MPS2 = 0.7
# The accelerometer shows only part of a long skid, in which the car turns away from where it goes.
SKID_MULTIPLE = 5.0
MOST_LOST_MPS, MOST_LOST_SHARE = 0.3, 0.15


class WheelCheck:
    def __init__(self, vehicle: Vehicle, felt: Felt, promise: Promise) -> None:
        encoder = vehicle.wheel_encoder
        self._felt, self._promise = felt, promise
        self._lag_s = encoder.time_constant_s
        self.tick_m = math.tau * vehicle.wheels.radius_m / encoder.ticks_per_turn if encoder.ticks_per_turn else 0.0
        self._tick_timeout_s = encoder.standstill_timeout_s
        self._heavy_mps2 = HEAVY_LOAD * vehicle.tyres.friction * GRAVITY_MPS2
        self._cusum = TwoSidedCusum(1.0, 0.0)
        self._lagged_mps = self._gap_mps = self._wheel_mps = self._lost_mps = self._closing_mps2 = 0.0
        self._repeats_s = self._spin_s = self._lock_s = self._suspect_s = self._spun_s = self._spun_sign = (
            self._slowed_mps2
        ) = 0.0
        self._stop_mps2 = vehicle.limits.max_deceleration_mps2
        self._wheel_mps2 = self._braked_s = self._least_share = self._reading_mps = self._lively_s = 0.0
        self._suspicion = findings.WHEEL_SCALE
        self._started = False
        self.speed_mps = 0.0
        """The wheel's speed, less what the accelerometer does not bear out."""
        self.slipping = False
        self.fault: Condition | None = None

    @property
    def suspect(self) -> bool:
        return self._suspect_s > 0.0

    @property
    def _repeating(self) -> bool:
        return self._repeats_s >= REPEATING_S and self._wheel_mps != 0.0

    @property
    def sure_mps(self) -> float:
        """The lesser of the two speeds, less what both may trail a car that has just stopped."""
        lesser_mps = self._wheel_mps if abs(self._wheel_mps) < abs(self.speed_mps) else self.speed_mps
        return approach(lesser_mps, 0.0, self._slowed_mps2 * (0.04 + self._lag_s))

    def forget(self) -> None:
        """Takes the wheel's word for the speed."""
        self._started = False
        self._cusum.clear()
        self._suspect_s = self._lost_mps = 0.0
        self.slipping = False

    def update(self, stamp_s: float, wheel_mps: float, reading_mps: float, asked: Asked, dt_s: float) -> None:
        """`reading_mps` is the sensor's own, and `wheel_mps` is that at the axle's centre."""
        felt, cusum = self._felt, self._cusum
        gained_mps = felt.gained_mps(stamp_s)
        if not self._started:
            self._started, self._lagged_mps, self._gap_mps = True, gained_mps, wheel_mps - gained_mps
        self._lagged_mps = low_pass(self._lagged_mps, gained_mps, dt_s, self._lag_s)
        parted_mps = low_pass(self._gap_mps, wheel_mps - self._lagged_mps, dt_s, SMOOTHING_S) - self._gap_mps
        self._gap_mps += parted_mps
        self._note_repeats(reading_mps, dt_s)
        self._wheel_mps2 = low_pass(self._wheel_mps2, (wheel_mps - self._wheel_mps) / dt_s, dt_s, TREND_S)
        self._wheel_mps = wheel_mps
        drift_mps2 = DRIFT_MPS2 + DRIFT_SHARE * abs(felt.acceleration_mps2) + felt.doubt_mps2
        skid_mps2 = SKID_MULTIPLE * abs(felt.yaw_radps) * felt.skid_mps
        drift_mps2 += skid_mps2
        repeating = self._repeating
        allowed_mps = 0.0 if self.slipping or self.suspect else drift_mps2 * dt_s * (0.25 if repeating else 1.0)
        before_mps = cusum.total
        cusum.track(parted_mps, -allowed_mps, allowed_mps)
        if not repeating:
            felt.learn_slope(parted_mps - (cusum.total - before_mps), dt_s)
        self._regrip(dt_s)
        self.speed_mps = gained_mps + self._gap_mps - cusum.total
        self._closing_mps2 = low_pass(self._closing_mps2, (abs(before_mps) - abs(cusum.total)) / dt_s, dt_s, 0.1)
        self._note_forces(asked, dt_s)
        self._judge(drift_mps2, asked, dt_s)

    def _note_repeats(self, reading_mps: float, dt_s: float) -> None:
        if abs(reading_mps - self._reading_mps) < 2e-5:
            self._repeats_s += dt_s
        else:
            if self._repeating:
                self._lively_s = -LIVELY_S * 10.0
            elif abs(self._felt.acceleration_mps2) < STEADY_MPS2:
                self._lively_s = smaller(self._lively_s + dt_s, LIVELY_S)
            self._repeats_s = 0.0
        self._reading_mps = reading_mps

    def _regrip(self, dt_s: float) -> None:
        """The accelerometer loses the speed in a skid. It has too, if a wheel that spun now seems too slow."""
        apart_mps = self._cusum.total
        if self.slipping and apart_mps * self.speed_mps > 0.0:
            self._spun_s, self._spun_sign = SLIP_HOLD_S, math.copysign(1.0, apart_mps)
        self._spun_s -= dt_s
        regripped = self._spun_s > 0.0 and apart_mps * self._spun_sign < 0.0
        if regripped or (self._felt.skidding and self._wheel_mps and not (self.suspect or self._repeating)):
            self._cusum.clear()

    def _note_forces(self, asked: Asked, dt_s: float) -> None:
        felt = self._felt
        heavy = abs(felt.lateral_mps2) > self._heavy_mps2
        slowing_mps2 = -felt.acceleration_mps2 * math.copysign(1.0, self._wheel_mps)
        self._slowed_mps2 = larger(slowing_mps2, low_pass(self._slowed_mps2, 0.0, dt_s, SLIP_HOLD_S))
        pull_mps2 = asked.gear * larger(0.0, self._promise.drive_mps2)
        ahead, astern = larger(felt.forward_mps2, pull_mps2), smaller(felt.forward_mps2, pull_mps2)
        self._spin_s = SLIP_HOLD_S if heavy or ahead > SLIP_FORCE_MPS2 else self._spin_s - dt_s
        self._lock_s = SLIP_HOLD_S if heavy or astern < -SLIP_FORCE_MPS2 else self._lock_s - dt_s

    def _judge(self, drift_mps2: float, asked: Asked, dt_s: float) -> None:
        felt, wheel_mps, apart_mps = self._felt, abs(self._wheel_mps), self._cusum.total
        largest_mps = (
            LEAST_GAP_MPS
            + GAP_SHARE * wheel_mps
            + self._lost_mps
            + larger(felt.wander_mps, 4.0 * (felt.wander_mps - QUIET_MPS))
        )
        largest_mps += felt.peak_mps2 * (0.04 + 0.3 * self._lag_s) + self._unseen_mps(wheel_mps)
        opposed = (
            self._wheel_mps * self.speed_mps < 0.0 and smaller(wheel_mps, abs(self.speed_mps)) > 2.0 * LEAST_GAP_MPS
        )
        forced = (self._spin_s if apart_mps > 0.0 else self._lock_s) > 0.0
        forced = forced or (self.slipping and self._closing_mps2 > CLOSING_MPS2)
        excused = forced and not (opposed or self.suspect or self._repeating)
        self.slipping = excused and abs(apart_mps) > 0.5 * largest_mps
        # While the wheel slips, the accelerometer alone keeps the speed, and it drifts.
        most_mps = MOST_LOST_MPS + MOST_LOST_SHARE * abs(self.speed_mps)
        self._lost_mps = approach(self._lost_mps, most_mps if self.slipping else 0.0, drift_mps2 * dt_s)
        if self._repeating:
            self._judge_repeats(asked, dt_s)
        elif self.slipping or abs(apart_mps) < largest_mps * (0.5 if self._suspect_s > dt_s else 1.0):
            self._suspect_s = self._braked_s = 0.0
        else:
            self._accuse(asked, dt_s)

    def _judge_repeats(self, asked: Asked, dt_s: float) -> None:
        """A coarse sensor repeats itself too, but not under the brake."""
        unlike_it = self._lively_s >= LIVELY_S and self._repeats_s > LIVELY_REPEATS_S
        if self.suspect or unlike_it or abs(self._cusum.total) > FROZEN_GAP_MPS:
            self._suspect_s = dt_s
        braked = self._promise.braking_mps2 > TELLING_BRAKE_MPS2 and (
            asked.standing or asked.braking_mps2 >= self._stop_mps2
        )
        self._braked_s = self._braked_s + dt_s if braked else 0.0
        if self._braked_s > CONFIRM_S or abs(self._cusum.total) > 4.0 * FROZEN_GAP_MPS:
            self.fault = findings.WHEEL_FROZEN

    def _accuse(self, asked: Asked, dt_s: float) -> None:
        if not self.suspect:
            self._least_share, self._suspicion = 1.0, self._outvoted()
        self._suspect_s += dt_s
        if abs(self.speed_mps) > LEAST_GAP_MPS:
            self._least_share = smaller(self._least_share, self._wheel_mps / self.speed_mps)
        # A false tick at rest shows as a speed until its time is up.
        stray_tick = self.tick_m and asked.standing and self._least_share >= 1.0
        if self._suspect_s <= CONFIRM_S + (self._tick_timeout_s if stray_tick else 0.0):
            return
        self.fault = self._suspicion
        if self._suspicion is not findings.ACCELEROMETER and self._least_share < DEAD_SHARE:
            self.fault = findings.WHEEL_REVERSED if self._least_share < -DEAD_SHARE else findings.WHEEL_DEAD
        elif self._suspicion is not findings.ACCELEROMETER and self._repeats_s > 0.5 * CONFIRM_S and self._wheel_mps:
            self.fault = findings.WHEEL_FROZEN

    def _outvoted(self) -> Condition:
        promised_mps2 = self._promise.force_mps2 - self._felt.slope_mps2
        by_wheel, by_imu = abs(self._wheel_mps2 - promised_mps2), abs(self._felt.acceleration_mps2 - promised_mps2)
        if by_wheel < 0.3 * by_imu and self._wheel_mps:
            return findings.ACCELEROMETER
        return findings.WHEEL_SCALE if by_imu < 0.5 * by_wheel else findings.WHEEL_OR_ACCELEROMETER

    def _unseen_mps(self, wheel_mps: float) -> float:
        """What the speed can do between ticks."""
        if not self.tick_m:
            return 0.0
        changed_mps = math.sqrt(wheel_mps * wheel_mps + 4.0 * self.tick_m * self._felt.peak_mps2) - wheel_mps
        return changed_mps + larger(0.0, self.tick_m / self._tick_timeout_s - wheel_mps)
