"""Holds the force that the car feels against the force that the throttle and the brake were asked for."""

import math

from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked, Promise
from tierod.safety.motion.inertial import InertialMotion
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import clamp, larger, low_pass, smaller

STRONGEST_DRIVE, WEAKEST_DRIVE, WEAKEST_BRAKE = 1.6, 0.6, 0.5
"""As shares of what the vehicle file promises."""
BRAKING_ON_ICE_MPS2 = 0.7
MARGIN_MPS2 = 0.15
LARGEST_BIAS_MPS2 = 0.5
UNWINDING_SHARE = 0.15
"""Of the cornering force. In reverse, a car that straightens gains speed from its own turning."""
MOVING_MPS = 0.15
TOO_FAST_MPS = 0.2
GAINED_MPS, PUSH_MEMORY_S = 0.1, 3.0
STALLING_MPS, STALLING_SLOPE_MPS2, STALLED_MPS = 0.5, 0.3, 0.12
CLIMBABLE, USUAL_DOUBT_MPS2 = 0.85, 0.2


class EffortCheck:
    def __init__(self, inertial: InertialMotion, promise: Promise) -> None:
        self._inertial, self._promise = inertial, promise
        self._cusum = TwoSidedCusum(1.0, GAINED_MPS)
        self._thrust_mps2 = self._stalled_mps = self._flat_out_s = self._pushed_s = 0.0
        self._steepest_mps2 = CLIMBABLE * promise.pull_mps2(1.0, 0.0)
        self.fault: Condition | None = None

    def restart(self) -> None:
        self._cusum.clear()
        self._stalled_mps, self.fault = 0.0, None

    def update(self, speed_mps: float, sure_mps: float, asked: Asked, dt_s: float) -> None:
        """`sure_mps` is the speed that both the wheel and the accelerometer vouch for."""
        self.fault = self.fault or self._too_strong(sure_mps, asked, dt_s) or self._too_weak(speed_mps, asked, dt_s)

    def _too_strong(self, speed_mps: float, asked: Asked, dt_s: float) -> Condition | None:
        inertial, promise, direction = self._inertial, self._promise, math.copysign(1.0, speed_mps)
        drive_mps2 = promise.drive_mps2 if direction == asked.gear else 0.0
        most_mps2 = drive_mps2 * (STRONGEST_DRIVE if drive_mps2 > 0.0 else WEAKEST_DRIVE) + MARGIN_MPS2
        most_mps2 -= WEAKEST_DRIVE * promise.resistance_mps2
        # What seems a climb may be the accelerometer's bias, which is no force.
        most_mps2 += clamp(direction * inertial.slope_mps2, 0.0, LARGEST_BIAS_MPS2)
        if direction < 0.0:
            most_mps2 += larger(0.0, inertial.turning_mps2) + UNWINDING_SHARE * abs(inertial.lateral_mps2)
        force_mps2 = direction * inertial.forward_mps2
        self._thrust_mps2 = low_pass(self._thrust_mps2, force_mps2 - most_mps2, dt_s, 0.1)
        # The brake soon hides a stuck throttle, so the push that came first is remembered.
        self._pushed_s = PUSH_MEMORY_S if self._thrust_mps2 > MARGIN_MPS2 else self._pushed_s - dt_s
        most_mps2 -= smaller(WEAKEST_BRAKE * promise.braking_mps2, BRAKING_ON_ICE_MPS2)
        unwanted = abs(speed_mps) > (MOVING_MPS if asked.standing else asked.target_mps + TOO_FAST_MPS)
        if not unwanted:
            force_mps2 = smaller(force_mps2, most_mps2 - MARGIN_MPS2)
        if not self._cusum.track(force_mps2 * dt_s, -math.inf, most_mps2 * dt_s):
            return None
        return findings.STUCK_THROTTLE if larger(self._thrust_mps2, self._pushed_s) > 0.0 else findings.DEAD_BRAKE

    def _too_weak(self, speed_mps: float, asked: Asked, dt_s: float) -> Condition | None:
        inertial, along_mps = self._inertial, speed_mps * asked.gear
        climb_mps2 = inertial.slope_mps2 * asked.gear
        self._flat_out_s = self._flat_out_s + dt_s if asked.throttle > 0.95 else 0.0
        if not asked.target_mps or asked.command.stop or climb_mps2 < STALLING_SLOPE_MPS2 or along_mps > STALLING_MPS:
            self._stalled_mps = 0.0
            return None
        if (
            abs(along_mps) < MOVING_MPS
            and climb_mps2 - larger(0.0, inertial.doubt_mps2 - USUAL_DOUBT_MPS2) > self._steepest_mps2
        ):
            return findings.TOO_STEEP
        if self._flat_out_s > self._promise.answer_s:
            self._stalled_mps = larger(
                0.0, self._stalled_mps + (climb_mps2 - inertial.forward_mps2 * asked.gear) * dt_s
            )
        if self._stalled_mps < STALLED_MPS:
            return None
        self._steepest_mps2 = smaller(self._steepest_mps2, CLIMBABLE * climb_mps2)
        return findings.TOO_STEEP
