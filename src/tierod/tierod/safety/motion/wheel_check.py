"""Holds the wheel's speed against the accelerometer. The pedals break the tie."""

import math

from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked, Promise
from tierod.safety.motion.felt import SMOOTHING_S, Felt
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import approach, larger, low_pass, smaller
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.description import Vehicle

LEAST_GAP_MPS, GAP_SHARE = 0.2, 0.05
DRIFT_MPS2, DRIFT_SHARE = 0.15, 0.1
"""How fast the two may part: so much, and this share of the acceleration."""
CONFIRM_S = 0.16
REPEATING_S = 0.3
# A tyre slips only under force: at least this much, even on ice.
SLIP_FORCE_MPS2, SLIP_HOLD_S = 0.3, 0.5
HEAVY_LOAD = 0.6
CLOSING_MPS2 = 0.7
MOST_LOST_MPS, MOST_LOST_SHARE = 0.3, 0.15


class WheelCheck:
    def __init__(self, vehicle: Vehicle, felt: Felt, promise: Promise) -> None:
        encoder = vehicle.wheel_encoder
        self._felt, self._promise = felt, promise
        self._lag_s = encoder.time_constant_s
        self._tick_m = math.tau * vehicle.wheels.radius_m / encoder.ticks_per_turn if encoder.ticks_per_turn else 0.0
        self._tick_timeout_s = encoder.standstill_timeout_s
        self._heavy_mps2 = HEAVY_LOAD * vehicle.tyres.friction * GRAVITY_MPS2
        self._cusum = TwoSidedCusum(1.0, 0.0)
        self._lagged_mps = self._gap_mps = self._wheel_mps = self._lost_mps = self._closing_mps2 = 0.0
        self._repeats_s = self._spin_s = self._lock_s = self._suspect_s = 0.0
        self._pedals_mps2 = 0.0
        self._started = False
        self.speed_mps = 0.0
        """The wheel's speed, less what the accelerometer does not bear out."""
        self.slipping = False
        self.fault: Condition | None = None

    @property
    def suspect(self) -> bool:
        return self._suspect_s > 0.0

    def restart(self) -> None:
        """Takes the wheel's word for the speed."""
        self._started = False
        self._cusum.clear()
        self._suspect_s = self._lost_mps = 0.0
        self.fault, self.slipping = None, False

    def update(self, stamp_s: float, wheel_mps: float, asked: Asked, dt_s: float) -> None:
        felt, cusum = self._felt, self._cusum
        gained_mps = felt.gained_mps(stamp_s)
        if not self._started:
            self._started, self._lagged_mps, self._gap_mps = True, gained_mps, wheel_mps - gained_mps
        self._lagged_mps = low_pass(self._lagged_mps, gained_mps, dt_s, self._lag_s)
        parted_mps = low_pass(self._gap_mps, wheel_mps - self._lagged_mps, dt_s, SMOOTHING_S) - self._gap_mps
        self._gap_mps += parted_mps
        self._repeats_s = self._repeats_s + dt_s if abs(wheel_mps - self._wheel_mps) < 1e-4 else 0.0
        self._wheel_mps = wheel_mps
        drift_mps2 = DRIFT_MPS2 + DRIFT_SHARE * abs(felt.forward_mps2 - felt.slope_mps2) + felt.doubt_mps2
        drift_mps2 += abs(felt.yaw_radps * felt.sliding_mps)
        repeating = self._repeats_s >= REPEATING_S and wheel_mps != 0.0
        allowed_mps = 0.0 if self.slipping or self.suspect else drift_mps2 * dt_s * (0.5 if repeating else 1.0)
        before_mps = cusum.total
        cusum.track(parted_mps, -allowed_mps, allowed_mps)
        if not repeating:
            felt.learn_slope(parted_mps - (cusum.total - before_mps), dt_s)
        self.speed_mps = gained_mps + self._gap_mps - cusum.total
        self._closing_mps2 = low_pass(self._closing_mps2, (abs(before_mps) - abs(cusum.total)) / dt_s, dt_s, 0.1)
        self._note_forces(asked, dt_s)
        self._judge(drift_mps2, asked, dt_s)

    def _note_forces(self, asked: Asked, dt_s: float) -> None:
        felt = self._felt
        heavy = felt.total_mps2 > self._heavy_mps2
        self._spin_s = SLIP_HOLD_S if heavy or felt.forward_mps2 > SLIP_FORCE_MPS2 else self._spin_s - dt_s
        self._lock_s = SLIP_HOLD_S if heavy or felt.forward_mps2 < -SLIP_FORCE_MPS2 else self._lock_s - dt_s

    def _judge(self, drift_mps2: float, asked: Asked, dt_s: float) -> None:
        felt, wheel_mps, apart_mps = self._felt, abs(self._wheel_mps), self._cusum.total
        largest_mps = LEAST_GAP_MPS + GAP_SHARE * wheel_mps + self._lost_mps + 0.1 * felt.vibration_mps2
        largest_mps += felt.peak_mps2 * (0.04 + 0.3 * self._lag_s) + self._unseen_mps(wheel_mps)
        opposed = self._wheel_mps * self.speed_mps < 0.0 and smaller(wheel_mps, abs(self.speed_mps)) > LEAST_GAP_MPS
        forced = (self._spin_s if apart_mps > 0.0 else self._lock_s) > 0.0
        forced = forced or (self.slipping and self._closing_mps2 > CLOSING_MPS2)
        self.slipping = abs(apart_mps) > 0.5 * largest_mps and forced and not (opposed or self.suspect)
        # While the wheel slips, the accelerometer alone keeps the speed, and it drifts.
        most_mps = MOST_LOST_MPS + MOST_LOST_SHARE * abs(self.speed_mps)
        self._lost_mps = approach(self._lost_mps, most_mps if self.slipping else 0.0, drift_mps2 * dt_s)
        if self.slipping or abs(apart_mps) < largest_mps * (0.5 if self.suspect else 1.0):
            self._suspect_s = 0.0
            return
        if not self.suspect:
            self._verdict = self._name(opposed, asked)
        self._suspect_s += dt_s
        if self._suspect_s > CONFIRM_S and not self.fault:
            self.fault = self._name(opposed, asked) if opposed or not self._wheel_mps else self._verdict

    def _unseen_mps(self, wheel_mps: float) -> float:
        """What the speed can do between ticks."""
        if not self._tick_m:
            return 0.0
        changed_mps = math.sqrt(wheel_mps * wheel_mps + 4.0 * self._tick_m * self._felt.peak_mps2) - wheel_mps
        return changed_mps + larger(0.0, self._tick_m / self._tick_timeout_s - wheel_mps)

    def _name(self, opposed: bool, asked: Asked) -> Condition:
        felt = self._felt
        if not self._wheel_mps:
            return findings.WHEEL_DEAD
        if opposed:
            return findings.WHEEL_REVERSED
        if self._repeats_s > 0.1:
            return findings.WHEEL_FROZEN
        return findings.WHEEL_SCALE
