"""Whether a sound wheel may be slipping, which would explain that it disagrees with the accelerometer."""

from tierod.safety.motion.felt import Felt
from tierod.signals.filters import clamp, larger, low_pass
from tierod.vehicle.bicycle import GRAVITY_MPS2

# A tyre slips only under force: at least this much, even on ice.
LEAST_FORCE_MPS2, FORCE_MEMORY_S = 0.3, 0.5
FELT_FORCE_MPS2 = 0.4
HARD_CORNERING = 0.5
CLOSING_MPS2, CLOSING_S = 0.7, 0.1
SLIPPERY_S = 10.0
LOST_MPS, LOST_MPS2, MOST_LOST_MPS = 0.4, 0.3, 3.0


class WheelSlip:
    def __init__(self, friction: float, felt: Felt) -> None:
        self._felt = felt
        self._hard_mps2 = HARD_CORNERING * friction * GRAVITY_MPS2
        self._pushed_s = self._pulled_s = self._slippery_s = 0.0
        self._apart_mps = self._closing_mps2 = 0.0
        self.slipping = self._spun = False
        self.lost_mps = 0.0
        """How far the accelerometer may have lost the speed since a tyre began to slip."""

    @property
    def slippery(self) -> bool:
        """Whether a tyre has slipped lately."""
        return self._slippery_s > 0.0

    def forgive(self) -> None:
        """A wheel that only ever seemed too slow is let off once. It may be wrong, and the throttle would run away."""
        if not self._spun:
            self._slippery_s = 0.0

    def note_skid(self) -> None:
        self._slippery_s, self.lost_mps = SLIPPERY_S, larger(self.lost_mps, 3.0 * LOST_MPS)
        self._spun = True

    def update(self, wheel_mps: float, apart_mps: float, clear: bool, asked_mps2: float, dt_s: float) -> None:
        """`apart_mps` is how much faster the wheel is than the car, and `clear` whether that is more than noise."""
        felt = self._felt
        cornering = abs(felt.lateral_mps2) > self._hard_mps2
        felt_mps2 = felt.acceleration_mps2 + felt.slope_mps2
        pushed = cornering or felt_mps2 > FELT_FORCE_MPS2 or asked_mps2 > LEAST_FORCE_MPS2
        pulled = cornering or felt_mps2 < -FELT_FORCE_MPS2 or asked_mps2 < -LEAST_FORCE_MPS2
        self._pushed_s = FORCE_MEMORY_S if pushed else self._pushed_s - dt_s
        self._pulled_s = FORCE_MEMORY_S if pulled else self._pulled_s - dt_s
        closing_mps2 = (abs(self._apart_mps) - abs(apart_mps)) / dt_s
        self._apart_mps, self._closing_mps2 = apart_mps, low_pass(self._closing_mps2, closing_mps2, dt_s, CLOSING_S)
        forced = (self._pushed_s if apart_mps > 0.0 else self._pulled_s) > 0.0
        self.slipping = clear and (forced or (self.slipping and self._closing_mps2 > CLOSING_MPS2))
        self._slippery_s = SLIPPERY_S if self.slipping else self._slippery_s - dt_s
        self.lost_mps = clamp(self.lost_mps + LOST_MPS2 * dt_s, LOST_MPS, MOST_LOST_MPS) if self.slippery else 0.0
        self._spun = self.slippery and (self._spun or (self.slipping and apart_mps * wheel_mps > 0.0))
