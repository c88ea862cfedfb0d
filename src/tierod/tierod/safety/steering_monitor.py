"""Notices that the motor, its encoder and the rack no longer move together, after Jensen 4.2.6."""

from collections import deque

from tierod.estimation.rack_position import MotorThen
from tierod.files.models import plain
from tierod.safety.steering_diagnosis import Sample
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import clamp, larger, low_pass
from tierod.vehicle.sections.steering import StepperSteering

SAMPLES_BEFORE_ALARM = 8
# The encoder is exact, but a loaded motor trails its field by a full step or two.
ENCODER_SHARE = 0.4
SPEED_MEMORY_S = 0.05


class Residual:
    """Equations (4.14) and (4.15) divided by their cut-off frequency, which leaves a high-pass of the difference."""

    def __init__(self, noise_m: float, threshold: float) -> None:
        self._test = TwoSidedCusum(noise_m**2, threshold)
        self._noise_m = noise_m
        self._baseline_m = 0.0
        self._samples = 0

    def update(self, difference_m: float, shift_m: float, weight: float, doubt_m: float = 0.0) -> bool:
        """`doubt_m` is how far this one difference may be out."""
        if doubt_m < self._noise_m or not self._samples:
            self._samples += 1
            # A plain mean at first, so that one noisy sample does not become the baseline.
            mean = 1 / self._samples
            self._baseline_m += (mean if mean > weight else weight) * (difference_m - self._baseline_m)
        return self._test.update(difference_m - self._baseline_m, shift_m + 2.0 * doubt_m)


class SteeringMonitor:
    """All positions are in metres of rack. Make a new one whenever the motor is engaged."""

    def __init__(self, steering: StepperSteering, motor_m: float, shaft_m: float, time_s: float) -> None:
        self._settings = settings = plain(steering.monitor)
        self._play_m = steering.rack.backlash_m / 2
        noise_m = steering.potentiometer.noise_m
        self._encoder = Residual(ENCODER_SHARE * noise_m, settings.threshold)
        self._rack = Residual(noise_m, settings.threshold)
        self._motor_then, self._shaft_then = MotorThen(steering), MotorThen(steering)
        self._motor_then.update(motor_m, time_s)
        self._shaft_then.update(shaft_m, time_s)
        self._last_motor_m = self._pushed_m = motor_m
        self._speed_mps = 0.0
        self.history: deque[Sample] = deque(maxlen=SAMPLES_BEFORE_ALARM)
        """From just before the alarm, and everything since."""
        self.alarm = False

    def update(self, motor_m: float, shaft_m: float, rack_m: float | None, time_s: float, dt_s: float) -> None:
        settings = self._settings
        speed_mps = abs(motor_m - self._last_motor_m) / dt_s
        self._last_motor_m = motor_m
        self._speed_mps = larger(speed_mps, low_pass(self._speed_mps, speed_mps, dt_s, SPEED_MEMORY_S))
        # As in the paper, the shift to look for grows with the motor's speed. The floor serves an idle motor.
        timing_m = 2.0 * settings.timing_tolerance_s * self._speed_mps
        weight = dt_s / (dt_s + settings.time_constant_s)
        alarm = self._encoder.update(
            motor_m - shaft_m, larger(ENCODER_SHARE * settings.least_shift_m, timing_m), weight
        )

        motor_then_m, shaft_then_m = self._motor_then.update(motor_m, time_s), self._shaft_then.update(shaft_m, time_s)
        self._pushed_m = clamp(self._pushed_m, motor_then_m - self._play_m, motor_then_m + self._play_m)
        if rack_m is not None:
            shift_m = larger(settings.least_shift_m, timing_m)
            alarm |= self._rack.update(self._pushed_m - rack_m, shift_m, weight, self._motor_then.doubt_m)
            self.history.append(Sample(self._pushed_m, self._pushed_m + shaft_then_m - motor_then_m, rack_m))
        if alarm and not self.alarm:
            self.alarm = True
            self.history = deque(self.history)
