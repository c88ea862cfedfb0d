"""Notices that a torque-steered rack does not obey its motor. A jammed one stands still, and a held one does not."""

import math
from collections import deque

import numpy as np

from tierod.records.hardware import STEERING_PERIOD_S
from tierod.records.status import HEALTHY, Condition, Level
from tierod.safety.steering_diagnosis import UNNAMED
from tierod.vehicle.sections.steering import TorqueSteering

JAMMED = Condition(Level.FAULT, "rack_jam", "the rack is jammed: full torque does not move it")
HELD = Condition(
    Level.FAULT, "hand_on_wheel", "a hand is on the wheel, or the motor is wired backwards: the rack moves against it"
)
DRAGGING = HELD._replace(detail="a hand is on the wheel, or the rack is stiff: full torque hardly moves it")

# Not 1, for the sensors' noise makes a full torque flicker.
FULL_TORQUE = 0.9
FIRM_TORQUE = 0.4
SLOW_SHARE = 0.2
# The first of these lets a rack that was on its way come to rest, or turn round.
SETTLING_S, ALARM_S, NAMING_S = 0.15, 0.35, 0.65
SMOOTHING_SAMPLES = 8
LEAST_MOVE_RAD = 0.003
LEAST_MOVE_NOISES = 3.5
# Tyres that hardly roll can stall the motor, and most easily as they are turned far out.
ROLLING_MPS, CRAWLING_MPS, CREEPING_MPS = 1.0, 0.35, 0.1
FAR_OUT_SHARE = 0.5
UNWINDING_M = 0.1


class TorqueMonitor:
    def __init__(self, steering: TorqueSteering) -> None:
        self._slow_radps = SLOW_SHARE * steering.max_rate_radps
        self._far_out_rad = FAR_OUT_SHARE * steering.max_angle_rad
        self._trail_rad: deque[float] = deque(maxlen=round((NAMING_S - SETTLING_S) / STEERING_PERIOD_S))
        self._side = self._pushed_s = self._blocked_s = self._rolled_m = 0.0

    def restart(self) -> None:
        self._side = self._pushed_s = self._blocked_s = self._rolled_m = 0.0
        self._trail_rad.clear()

    def update(self, torque: float, angle_rad: float, rate_radps: float, speed_mps: float, dt_s: float) -> Condition:
        """`angle_rad` is not filtered. UNNAMED is followed by a name, if the rack stays blocked."""
        side, speed_mps = math.copysign(1, torque), abs(speed_mps)
        if abs(torque) < FIRM_TORQUE or side * rate_radps > self._slow_radps or side == -self._side:
            self.restart()
            return HEALTHY
        self._side = side
        self._pushed_s += dt_s
        full = abs(torque) >= FULL_TORQUE
        self._blocked_s = self._blocked_s + dt_s if full else 0.0
        unwinding = speed_mps > (CRAWLING_MPS if side * angle_rad > self._far_out_rad else CREEPING_MPS)
        self._rolled_m = self._rolled_m + speed_mps * dt_s if full and unwinding else 0.0
        if self._pushed_s > SETTLING_S:
            self._trail_rad.append(side * angle_rad)
        if self._blocked_s < ALARM_S or len(self._trail_rad) <= SMOOTHING_SAMPLES:
            return HEALTHY
        return self._judge(speed_mps > ROLLING_MPS and self._rolled_m > UNWINDING_M)

    def _judge(self, rolling: bool) -> Condition:
        raw_rad = np.array(self._trail_rad)
        noise_rad = float(np.diff(raw_rad, 2).std()) / math.sqrt(6)
        least_rad = max(LEAST_MOVE_RAD, LEAST_MOVE_NOISES * noise_rad)
        trail_rad = np.convolve(raw_rad, np.ones(SMOOTHING_SAMPLES) / SMOOTHING_SAMPLES, "valid")
        if trail_rad.max() - trail_rad[-1] > least_rad:
            return HELD
        if self._blocked_s > NAMING_S and self._rolled_m > UNWINDING_M:
            return JAMMED if np.ptp(trail_rad) < least_rad else DRAGGING if rolling else HEALTHY
        return UNNAMED if rolling else HEALTHY
