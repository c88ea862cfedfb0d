"""Holds the wheel's speed against the accelerometer. The pedals break the tie."""

import math

from tierod.estimation.wheel_sensors import CREEP_MPS
from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked, Promise
from tierod.safety.motion.grip import Grip
from tierod.safety.motion.inertial import SMOOTHING_S, TREND_S, InertialMotion
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import approach, larger, low_pass, smaller
from tierod.vehicle.description import Vehicle

LEAST_GAP_MPS, GAP_SHARE = 0.15, 0.05
DRIFT_MPS2, DRIFT_SHARE = 0.08, 0.08
"""How fast the two may part: so much, and this share of the acceleration."""
UNSEEN_SLIP_RAD, DRIFTING_RAD = 0.4, 0.8
"""The accelerometer takes part of the cornering for a change of speed: for a large gain, in a steady drift."""
# A tyre slips only under force: at least this much, even on ice. A clear force need not last to count.
LEAST_FORCE_MPS2, CLEAR_FORCE_MPS2, FORCE_MEMORY_S = 0.4, 0.6, 0.5
RESTLESS_MPS2, SPINNING_MPS = 1.2, 1.0
QUIET_MPS, STAMP_ERROR_S = 0.04, 0.04
CONFIRM_S = 0.14
DEAD_SHARE, AHEAD_MPS = 0.25, 0.12
SAME_MPS, REPEATING_S, FROZEN_GAP_MPS = 2e-5, 0.3, 0.1
# A sensor that has been lively for so long at a steady speed is suspected for repeating itself as long.
LIVELY_S, COARSE_S = 0.5, 5.0
TELLING_BRAKE_MPS2 = 0.5
STOPPED_MEMORY_S = 0.5


class WheelCheck:
    def __init__(self, vehicle: Vehicle, inertial: InertialMotion, promise: Promise, grip: Grip) -> None:
        encoder = vehicle.wheel_encoder
        self._inertial, self._promise, self._grip = inertial, promise, grip
        self._lag_s, self._tick_timeout_s = encoder.time_constant_s, encoder.standstill_timeout_s
        self.tick_m = vehicle.tick_m
        self._noise_mps = encoder.speed_noise_mps
        self._cusum = TwoSidedCusum(1.0, 0.0)
        self._started = self._opposed = False
        self._lagged_mps = self._gap_mps = self._wheel_mps = self._wheel_mps2 = self._slowed_mps2 = 0.0
        self._reading_mps = self._repeats_s = self._lively_s = self._braked_s = 0.0
        self._suspect_s = self._least_share = 0.0
        self._suspicion = findings.WHEEL_SCALE
        self._driven_s = self._slowed_s = self._throttled_s = 0.0
        self.locking = False
        self.prompt_mps = 0.0
        """The wheel's speed without its lag."""
        self.speed_mps = 0.0
        """That, less what the accelerometer does not bear out."""
        self.fault: Condition | None = None

    @property
    def suspect(self) -> bool:
        return self._suspect_s > 0.0

    @property
    def sure_mps(self) -> float:
        """The lesser of the two speeds, less what both may trail a car that has just stopped."""
        lesser_mps = self._wheel_mps if abs(self._wheel_mps) < abs(self.speed_mps) else self.speed_mps
        if self._wheel_mps * self.speed_mps < 0.0:
            return 0.0
        return approach(lesser_mps, 0.0, self._slowed_mps2 * (STAMP_ERROR_S + self._lag_s))

    @property
    def _repeating(self) -> bool:
        wheel_mps = abs(self._wheel_mps)
        return self._repeats_s >= REPEATING_S and wheel_mps > 2.0 * CREEP_MPS + 3.0 * self.tick_m / self._repeats_s

    def forget(self) -> None:
        """Takes the wheel's word for the speed."""
        self._started = self.locking = False
        self._cusum.clear()
        self._suspect_s = 0.0

    def update(self, stamp_s: float, wheel_mps: float, reading_mps: float, asked: Asked, dt_s: float) -> None:
        """`reading_mps` is the sensor's own, and `wheel_mps` is that at the axle's centre."""
        self._note_wheel(wheel_mps, reading_mps, dt_s)
        self._note_forces(asked, dt_s)
        self._throttled_s = FORCE_MEMORY_S if asked.throttle else self._throttled_s - dt_s
        if (
            asked.standing
            and self._throttled_s < 0.0  # or the car may be setting off, too slowly for the wheel to show
            and not (wheel_mps or self.suspect or self._grip.lost)
            and abs(self.speed_mps) < LEAST_GAP_MPS
        ):
            self._inertial.stand(dt_s)
            self.forget()
        self._compare(self._inertial.gained_mps(stamp_s), dt_s)
        largest_mps = self._largest_gap_mps()
        if self._repeating:
            self._judge_repeats(asked, dt_s)
        elif self._is_opposed(asked):
            self._accuse(asked, dt_s)
        elif not self.suspect and self._slips(largest_mps, asked):
            self._braked_s = 0.0
        elif abs(self._cusum.total) < largest_mps * (0.5 if self._suspect_s > dt_s else 1.0):
            self._suspect_s = self._braked_s = 0.0
        else:
            self._accuse(asked, dt_s)

    def _note_forces(self, asked: Asked, dt_s: float) -> None:
        inertial, direction = (
            self._inertial,
            math.copysign(1.0, self.speed_mps) if abs(self.speed_mps) > AHEAD_MPS else asked.gear,
        )
        force_mps2, lasting_mps2 = (
            direction * inertial.forward_mps2,
            direction * (inertial.acceleration_mps2 + inertial.slope_mps2),
        )
        driven = lasting_mps2 > LEAST_FORCE_MPS2 or (force_mps2 > 0.0 and self._promise.drive_mps2 > CLEAR_FORCE_MPS2)
        slowed = lasting_mps2 < -LEAST_FORCE_MPS2 or force_mps2 < -CLEAR_FORCE_MPS2
        self._driven_s = FORCE_MEMORY_S if driven else self._driven_s - dt_s
        self._slowed_s = FORCE_MEMORY_S if slowed else self._slowed_s - dt_s

    def _is_opposed(self, asked: Asked) -> bool:
        """The controller brakes at once for a wheel that turns against the gear, so that gap would never grow."""
        wrong_way = self._wheel_mps * asked.gear < -self._noise_mps and self.speed_mps * asked.gear > AHEAD_MPS
        self._opposed = (wrong_way and not (self._grip.slippery or asked.standing)) or (self._opposed and self.suspect)
        return self._opposed

    def _slips(self, largest_mps: float, asked: Asked) -> bool:
        """Whether a slipping tyre explains the gap. The brake that a suspicion applies is no excuse."""
        inertial, grip, wheel_mps = self._inertial, self._grip, self._wheel_mps
        ahead_mps = self._cusum.total * math.copysign(1.0, wheel_mps if abs(wheel_mps) > AHEAD_MPS else self.speed_mps)
        was_locking, self.locking = self.locking, ahead_mps < -0.5 * largest_mps and self._slowed_s > 0.0
        # A wheel that seems too slow would make the throttle run away, so a lock counts only once it has ended.
        slips = (ahead_mps > 0.8 * largest_mps and self._driven_s > 0.0) or (
            was_locking and ahead_mps > -0.5 * largest_mps
        )
        if grip.slippery:
            restless = abs(self._wheel_mps2 - inertial.acceleration_mps2) > RESTLESS_MPS2
            thrust = asked.throttle > 0.0 and inertial.forward_mps2 * asked.gear > LEAST_FORCE_MPS2
            if thrust and not wheel_mps and inertial.skid_mps < SPINNING_MPS:
                return False
            apart = (ahead_mps if self._driven_s > 0.0 else abs(ahead_mps)) > 0.5 * largest_mps
            slips = slips or restless or apart or inertial.skidding or self.locking
        if slips:
            grip.lose()
            inertial.doubt_slope()
        if slips or grip.lost:
            self.forget()
        return self.locking or grip.lost

    def _note_wheel(self, wheel_mps: float, reading_mps: float, dt_s: float) -> None:
        acceleration_mps2 = self._inertial.acceleration_mps2
        if abs(reading_mps - self._reading_mps) < SAME_MPS:
            self._repeats_s += dt_s
        else:
            if self._repeating:
                self._lively_s = -COARSE_S
            elif abs(acceleration_mps2) < LEAST_FORCE_MPS2:
                self._lively_s = smaller(self._lively_s + dt_s, LIVELY_S)
            self._repeats_s = 0.0
        self._wheel_mps2 = low_pass(self._wheel_mps2, (wheel_mps - self._wheel_mps) / dt_s, dt_s, TREND_S)
        self._reading_mps, self._wheel_mps = reading_mps, wheel_mps
        slowing_mps2 = -acceleration_mps2 * math.copysign(1.0, wheel_mps)
        self._slowed_mps2 = larger(slowing_mps2, low_pass(self._slowed_mps2, 0.0, dt_s, STOPPED_MEMORY_S))

    def _compare(self, gained_mps: float, dt_s: float) -> None:
        """The CUSUM sums how the two speeds part. What it lets pass is put down to the slope."""
        inertial, cusum = self._inertial, self._cusum
        if not self._started:
            self._started, self._lagged_mps, self._gap_mps = True, gained_mps, self._wheel_mps - gained_mps
        self._lagged_mps = low_pass(self._lagged_mps, gained_mps, dt_s, self._lag_s)
        parted_mps = low_pass(self._gap_mps, self._wheel_mps - self._lagged_mps, dt_s, SMOOTHING_S) - self._gap_mps
        self._gap_mps += parted_mps
        drift_mps2 = DRIFT_MPS2 + DRIFT_SHARE * abs(inertial.acceleration_mps2) + inertial.doubt_mps2
        drift_mps2 += DRIFT_MPS2 * self._grip.slippery  # a slide leaves the slope wrong for a while
        cornering_mps2 = larger(0.0, abs(inertial.lateral_mps2) - LEAST_FORCE_MPS2) if self._wheel_mps else 0.0
        excused_s = dt_s * (0.0 if self.locking or self.suspect else 0.25 if self._repeating else 1.0)
        ahead_mps = (drift_mps2 + UNSEEN_SLIP_RAD * cornering_mps2) * excused_s
        behind_mps = (drift_mps2 + DRIFTING_RAD * cornering_mps2) * excused_s
        before_mps = cusum.total
        if self._wheel_mps > 0.0:
            cusum.track(parted_mps, -behind_mps, ahead_mps)
        else:
            cusum.track(parted_mps, -ahead_mps, behind_mps)
        if not self._repeating:
            inertial.learn_slope(parted_mps - (cusum.total - before_mps), dt_s)
        self.prompt_mps = gained_mps + self._gap_mps
        self.speed_mps = self.prompt_mps - cusum.total

    def _largest_gap_mps(self) -> float:
        inertial, wheel_mps = self._inertial, abs(self._wheel_mps)
        noise_mps = larger(inertial.wander_mps, 4.0 * (inertial.wander_mps - QUIET_MPS))
        lag_mps = inertial.peak_mps2 * (STAMP_ERROR_S + 0.3 * self._lag_s)
        if self.tick_m:  # what the speed can do between ticks
            lag_mps += math.sqrt(wheel_mps * wheel_mps + 4.0 * self.tick_m * inertial.peak_mps2) - wheel_mps
            lag_mps += larger(0.0, self.tick_m / self._tick_timeout_s - wheel_mps)
        return (LEAST_GAP_MPS + GAP_SHARE * wheel_mps + noise_mps + lag_mps) * (2.0 if self._grip.slippery else 1.0)

    def _judge_repeats(self, asked: Asked, dt_s: float) -> None:
        """A coarse sensor repeats itself too, but not under the brake."""
        apart_mps = abs(self._cusum.total) - 4.0 * larger(0.0, self._inertial.wander_mps - QUIET_MPS)
        if self.suspect or apart_mps > FROZEN_GAP_MPS or smaller(self._lively_s, self._repeats_s) >= LIVELY_S:
            self._suspect_s = dt_s
        braked = asked.standing and self._promise.braking_mps2 > TELLING_BRAKE_MPS2
        self._braked_s = self._braked_s + dt_s if braked else 0.0
        if self._braked_s > CONFIRM_S or apart_mps > 4.0 * FROZEN_GAP_MPS:
            self.fault = findings.WHEEL_FROZEN

    def _accuse(self, asked: Asked, dt_s: float) -> None:
        if not self.suspect:
            self._least_share, self._suspicion = 1.0, self._outvoted()
        self._suspect_s += dt_s
        if abs(self.speed_mps) > LEAST_GAP_MPS:
            self._least_share = smaller(self._least_share, self._wheel_mps / self.speed_mps)
        # A false tick at rest shows as a speed until its time is up.
        stray_tick = self.tick_m and asked.standing and self._least_share >= 1.0
        if self._suspect_s <= CONFIRM_S + self._lag_s + (self._tick_timeout_s if stray_tick else 0.0):
            return
        self.fault = self._suspicion
        if self._suspicion is findings.ACCELEROMETER:
            return
        if self._opposed or self._least_share < -DEAD_SHARE:
            self.fault = findings.WHEEL_REVERSED
        elif self._least_share < DEAD_SHARE:
            self.fault = findings.WHEEL_DEAD
        elif self._repeats_s > 0.5 * CONFIRM_S and self._wheel_mps:
            self.fault = findings.WHEEL_FROZEN

    def _outvoted(self) -> Condition:
        promised_mps2 = self._promise.force_mps2 - self._inertial.slope_mps2
        by_wheel, by_imu = abs(self._wheel_mps2 - promised_mps2), abs(self._inertial.acceleration_mps2 - promised_mps2)
        if by_wheel < 0.3 * by_imu and self._wheel_mps:
            return findings.ACCELEROMETER
        return findings.WHEEL_SCALE if by_imu < 0.5 * by_wheel else findings.WHEEL_OR_ACCELEROMETER
