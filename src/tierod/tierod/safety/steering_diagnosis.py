"""Names the cause of a steering alarm, from how the motor, its encoder and the rack go on to move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tierod.records.status import Condition, Level

UNNAMED = Condition(Level.FAULT, "steering_fault", "the rack does not follow the steering motor")
RACK_JAM = Condition(Level.FAULT, "rack_jam", "the rack is jammed: the steering motor turns, and the rack stands still")
SLIP_GEAR = Condition(Level.FAULT, "slip_gear", "the slip gear is slipping: the rack moves less than the motor")
SKIPPED_STEPS = Condition(Level.FAULT, "skipped_steps", "the steering motor skips steps: check its supply and speed")
HAND_ON_WHEEL = Condition(Level.FAULT, "hand_on_wheel", "a hand is on the wheel: the rack moves without the motor")
BROKEN_ENCODER = Condition(Level.FAULT, "steering_encoder", "the steering motor's encoder is broken: the rack follows")

LEAST_SAMPLES = 30
MOST_SAMPLES = 110
# In multiples of the potentiometer's noise.
TELLING_MOVE = 20
LOST_STEPS = 1
STILL = 1.7
FITTING = 2.2
LEAST_SLIP_RATIO = 0.08


class Sample(NamedTuple):
    """Where the step count and the encoder each put the rack, and where it was measured, all at one time."""

    motor_m: float
    shaft_m: float
    rack_m: float


def diagnose(history: Sequence[Sample], noise_m: float) -> Condition:
    """UNNAMED until there has been enough movement to tell by, or there is no hope of more."""
    if len(history) < LEAST_SAMPLES:
        return UNNAMED
    samples = np.array(history) / noise_m
    motor, shaft, rack = (samples - samples.mean(axis=0)).T
    if len(history) < MOST_SAMPLES and max(np.ptp(motor), np.ptp(rack)) < TELLING_MOVE:
        return UNNAMED
    if np.ptp(motor - shaft) > LOST_STEPS:
        if np.std(rack - motor) < np.std(rack - shaft):
            return BROKEN_ENCODER
        # Where there is no slip gear, a jam stalls the motor.
        stalled = rack.std() < STILL and np.ptp(shaft) < LEAST_SLIP_RATIO * np.ptp(motor)
        return RACK_JAM if stalled else SKIPPED_STEPS
    # The first samples are from before the fault, and would bend the line.
    shaft, rack = (each[LEAST_SAMPLES // 4 :] - each[LEAST_SAMPLES // 4 :].mean() for each in (shaft, rack))
    ratio = shaft @ rack / max(shaft @ shaft, 1e-9)
    if abs(ratio) < LEAST_SLIP_RATIO and rack.std() < STILL:
        return RACK_JAM
    if not (0 < ratio < 1.1 and np.std(rack - ratio * shaft) < FITTING):
        return HAND_ON_WHEEL
    # A hand that turns the motor's way fits as well, but not for long.
    return SLIP_GEAR if len(history) >= MOST_SAMPLES else UNNAMED
