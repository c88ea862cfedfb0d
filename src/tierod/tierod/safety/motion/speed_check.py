"""Holds the speed against the command. It needs no IMU."""

from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import larger, smaller

OVER_MPS, OVER_SHARE = 1.0, 0.2
# A car that is told to slow down must do so at least at this rate, even downhill on ice.
SLOWING_MPS2, SLOWING_SLACK_MPS = 0.2, 0.5
CREEP_MPS = 0.08
TOO_FAR_M = 0.1


class SpeedCheck:
    def __init__(self, tick_m: float) -> None:
        self._cusum = TwoSidedCusum(1.0, TOO_FAR_M + tick_m)
        self._forward_mps = self._backward_mps = 0.0
        self.fault: Condition | None = None

    def forget(self, speed_mps: float) -> None:
        self._cusum.clear()
        self._forward_mps = larger(0.0, speed_mps) + SLOWING_SLACK_MPS
        self._backward_mps = larger(0.0, -speed_mps) + SLOWING_SLACK_MPS

    def update(self, speed_mps: float, asked: Asked, dt_s: float) -> None:
        allowed_mps = 0.0 if asked.standing else asked.target_mps + larger(OVER_MPS, OVER_SHARE * asked.target_mps)
        self._forward_mps = _ceiling(self._forward_mps, allowed_mps * asked.gear, speed_mps, dt_s)
        self._backward_mps = _ceiling(self._backward_mps, -allowed_mps * asked.gear, -speed_mps, dt_s)
        creep_mps = CREEP_MPS if asked.standing else 0.0
        low_mps, high_mps = -larger(self._backward_mps, creep_mps), larger(self._forward_mps, creep_mps)
        if self._cusum.track(speed_mps * dt_s, low_mps * dt_s, high_mps * dt_s) and not self.fault:
            moving = findings.OVERSPEED if speed_mps * asked.gear > 0.0 else findings.AGAINST_GEAR
            self.fault = findings.ROLLING if asked.standing else moving


def _ceiling(last_mps: float, allowed_mps: float, speed_mps: float, dt_s: float) -> float:
    falling_mps = smaller(last_mps - SLOWING_MPS2 * dt_s, speed_mps + SLOWING_SLACK_MPS)
    return max(allowed_mps, falling_mps, 0.0)
