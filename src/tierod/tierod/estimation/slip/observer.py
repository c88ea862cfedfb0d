"""Side-slip from a stream of samples, by any of the three methods. The slip node and `tierod slip` both run this."""

import math

from tierod.estimation.slip import ekf, fused, nonlinear
from tierod.estimation.slip.combined_tyre import CREEP_MPS
from tierod.estimation.slip.conditioning import Conditioner
from tierod.estimation.slip.kernel import Motion, Velocity, geometry_of
from tierod.files.models import plain
from tierod.records.reports import Slip
from tierod.signals.filters import larger, smaller
from tierod.vehicle.description import Description

KERNELS = {"fused": fused.KERNEL, "nonlinear": nonlinear.KERNEL, "ekf": ekf.KERNEL}
STANDSTILL_MPS = 0.1
# No car brakes for this long with locked wheels, so its wheels then say that it stands.
LONGEST_SKID_S = 3.0
# Below this, a ratio or an angle of slip is mostly noise.
FLAGS_FROM_MPS = 1.0


def slip_ratio(wheel_mps: float, car_mps: float) -> float:
    """Dusil's (4.1): from −1 for a locked wheel to 1 for one that spins on the spot, in either direction of travel."""
    faster = wheel_mps if abs(wheel_mps) > abs(car_mps) else car_mps
    return larger(-1.0, smaller(1.0, (wheel_mps - car_mps) / math.copysign(larger(abs(faster), CREEP_MPS), faster)))


class SlipObserver:
    def __init__(self, vehicle: Description, method: str | None = None) -> None:
        self._kernel = KERNELS[method or vehicle.slip.method]
        self._settings = self._kernel.settings(vehicle)
        self._geometry = geometry_of(vehicle)
        self._thresholds = plain(vehicle.slip)
        self._conditioner = Conditioner()
        self._memory = [0.0] * self._kernel.memory_size
        self._afresh = True
        self._driven_lead_mps = 0.0
        self._wheel_still_s = 0.0
        self._latest = Slip()

    def update(self, motion: Motion, dt_s: float, driven_lead_mps: float = 0.0) -> Slip:
        """A sample that cannot be used leaves the estimate as it was.

        `dt_s` is the time since the last. On a car that measures all its wheels, `driven_lead_mps` is how much faster
        the driven ones turn than `motion` says.
        """
        self._driven_lead_mps = driven_lead_mps
        steps = self._conditioner.steps(motion, dt_s)
        if steps is None:
            return self._latest
        motion, count, step_s = steps
        self._wheel_still_s = self._wheel_still_s + dt_s if abs(motion.speed_mps) < STANDSTILL_MPS else 0.0
        # At rest there is nothing to observe, and integrating the accelerometer would only drift.
        resting = self._wheel_still_s > (LONGEST_SKID_S if self._latest.speed_mps else 0.0)
        if count == 0 or resting:
            return self._start(motion)
        for _ in range(count):
            velocity = self._kernel.step(self._settings, self._geometry, self._memory, motion, step_s)
        if not (abs(velocity.forward_mps) + abs(velocity.left_mps) < 1e3 and velocity.left_variance >= 0.0):
            self._afresh = True
            return self._start(motion)
        self._latest = self._describe(velocity, motion)
        return self._latest

    def _start(self, motion: Motion) -> Slip:
        self._kernel.start(self._settings, self._geometry, self._memory, motion, self._afresh)
        self._afresh = False
        doubt = (fused.START_SLIP_RAD * motion.speed_mps) ** 2
        self._latest = self._describe(Velocity(0.0, motion.speed_mps, 0.0, doubt, self._latest.friction), motion)
        return self._latest

    def _describe(self, velocity: Velocity, motion: Motion) -> Slip:
        sideslip_rad, forward_mps, left_mps, variance, friction = velocity
        speed_mps = math.hypot(forward_mps, left_mps)
        driven_mps = motion.speed_mps + self._driven_lead_mps
        if abs(driven_mps) < STANDSTILL_MPS and speed_mps < CREEP_MPS:
            return Slip(friction=friction)
        ratio = slip_ratio(driven_mps, forward_mps)
        rear_slip_rad = math.atan2(left_mps - self._geometry.rear_m * motion.yaw_rate_radps, abs(forward_mps))
        telling = larger(speed_mps, abs(driven_mps)) > FLAGS_FROM_MPS
        slip = Slip(0.0, sideslip_rad)
        slip.speed_mps, slip.lateral_speed_mps, slip.slip_ratio, slip.friction = forward_mps, left_mps, ratio, friction
        slip.lateral_speed_deviation_mps = math.sqrt(variance)
        slip.sideslip_deviation_rad = math.atan2(slip.lateral_speed_deviation_mps, larger(speed_mps, CREEP_MPS))
        slip.wheelspin = telling and ratio > self._thresholds.spin_ratio
        slip.lock = telling and ratio < -self._thresholds.spin_ratio
        slip.drift = speed_mps > FLAGS_FROM_MPS and abs(rear_slip_rad) > self._thresholds.drift_rad
        return slip
