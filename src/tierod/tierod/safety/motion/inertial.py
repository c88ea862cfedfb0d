"""The car's motion as the IMU alone feels it."""

import math

from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.signals.filters import approach, clamp, larger, low_pass, smaller
from tierod.signals.timing import StampSteps
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, SteadyCornering

SMOOTHING_S, TREND_S = 0.08, 0.3
FIRST_SLOPE_S, FIRST_DOUBT_MPS2 = 0.5, 0.1
SLOPE_S = 1.0
# Faster than this the slope changes only as the gyroscope shows, so that a wrong wheel cannot teach it.
SLOPE_DRIFT_MPS3 = 0.08
STEADY_MPS2, LARGEST_BIAS_MPS2 = 0.3, 0.3
UNSEEN_HILL_PER_S2 = 0.08
"""With no pitch rate, the slope may change by this many m/s² in each metre."""
SLIDING_S, PEAK_S, DOUBT_S = 1.0, 0.5, 2.0
FURTHEST_AHEAD_S = LONGEST_HOLD_S = 0.1
LOUDER = 12.0
SKID_MPS, SKID_MEMORY_S = 0.2, 3.0


class InertialMotion:
    def __init__(self, vehicle: Vehicle) -> None:
        self._ahead_m, self._left_m = vehicle.imu_position_m[0], vehicle.imu_position_m[1]
        self._cornering = SteadyCornering(vehicle.chassis, vehicle.tyres)
        self._clock = StampSteps()
        self._stamp_s = self._gained_mps = self._bank_mps2 = self._pitch_radps = self._pitch_repeats_s = 0.0
        self._last_mps2 = self._held_s = self._noise_m2ps3 = 0.0
        self.forward_mps2 = self.lateral_mps2 = 0.0
        """What the tyres and the air do to the car. Gravity is not inertial."""
        self.acceleration_mps2 = 0.0
        self.yaw_radps = self.yaw_repeats_s = 0.0
        self.slope_mps2 = 0.0
        """What gravity takes from the acceleration, with the accelerometer's bias."""
        self.doubt_mps2 = FIRST_DOUBT_MPS2
        """How far the slope may be wrong."""
        self.sliding_mps = self.peak_mps2 = 0.0
        self.slip_mps = 0.0
        """How fast gripping tyres move sideways."""
        self.skid_mps = 0.0
        """How much faster the car has lately slid sideways than gripping tyres do."""

    @property
    def settled(self) -> bool:
        return self._clock.elapsed_s >= FIRST_SLOPE_S

    @property
    def wander_mps(self) -> float:
        """How far the accelerometer's noise moves the speed in a second."""
        return math.sqrt(self._noise_m2ps3)

    @property
    def skidding(self) -> bool:
        return self.skid_mps > SKID_MPS

    @property
    def total_mps2(self) -> float:
        return math.hypot(self.forward_mps2, self.lateral_mps2)

    @property
    def turning_mps2(self) -> float:
        """What a turn takes from the forward force, without slowing the car."""
        return self.yaw_radps * (self.yaw_radps * self._ahead_m + self.slip_mps)

    def on_imu(self, sample: ImuSample, speed_mps: float) -> None:
        (forward, lateral, _), (roll, pitch, yaw) = sample.acceleration_mps2, sample.rate_radps
        dt_s, self._stamp_s = self._clock.step(sample.stamp_s, SENSOR_PERIOD_S), sample.stamp_s
        if not self.settled:
            share = dt_s / self._clock.elapsed_s
            self.slope_mps2 += share * (forward - self.slope_mps2)
            self.doubt_mps2 = larger(FIRST_DOUBT_MPS2, abs(self.slope_mps2) if speed_mps else 0.0)
            self._bank_mps2 += share * (lateral - speed_mps * yaw - self._bank_mps2)
        self._tilt(roll, pitch, yaw, speed_mps, dt_s)
        quickened_radps = yaw - self.yaw_radps
        self.slip_mps = left_mps = (
            speed_mps * self._cornering.rear_slip(yaw / speed_mps, speed_mps) if speed_mps else 0.0
        )
        self._gained_mps += (forward + yaw * (yaw * self._ahead_m + left_mps) - self.slope_mps2) * dt_s
        self._gained_mps += quickened_radps * self._left_m
        across_mps2 = lateral + yaw * yaw * self._left_m - speed_mps * yaw - self._bank_mps2
        self.sliding_mps += (across_mps2 - self.sliding_mps / SLIDING_S) * dt_s - quickened_radps * self._ahead_m
        self._bank_mps2 = approach(self._bank_mps2, self._bank_mps2 + self.sliding_mps, SLOPE_DRIFT_MPS3 * dt_s)
        self.skid_mps = larger(
            abs(self.sliding_mps) - abs(left_mps) - SKID_MPS, low_pass(self.skid_mps, 0.0, dt_s, SKID_MEMORY_S)
        )
        self.yaw_repeats_s = 0.0 if abs(quickened_radps) > 1e-6 else self.yaw_repeats_s + dt_s
        self.yaw_radps = yaw
        self._note_noise(forward, dt_s)
        self.forward_mps2 = low_pass(self.forward_mps2, forward, dt_s, SMOOTHING_S)
        self.lateral_mps2 = low_pass(self.lateral_mps2, lateral, dt_s, SMOOTHING_S)
        self.acceleration_mps2 = low_pass(self.acceleration_mps2, forward - self.slope_mps2, dt_s, TREND_S)
        self.peak_mps2 = larger(abs(self.forward_mps2 - self.slope_mps2), low_pass(self.peak_mps2, 0.0, dt_s, PEAK_S))

    def gained_mps(self, stamp_s: float) -> float:
        """The speed gained from the first sample until then. Only its changes mean anything."""
        ahead_s = clamp(stamp_s - self._stamp_s, -FURTHEST_AHEAD_S, FURTHEST_AHEAD_S)
        return self._gained_mps + (self.forward_mps2 - self.slope_mps2) * ahead_s

    def stand(self, dt_s: float) -> None:
        """A car that the brake holds feels nothing but the slope."""
        self.slope_mps2 = low_pass(self.slope_mps2, self.forward_mps2, dt_s, SLOPE_S)

    def doubt_slope(self) -> None:
        """Nothing corrects the slope during a slide, so after a long one all of it may be error."""
        self.doubt_mps2 = max(self.doubt_mps2, 2.0 * FIRST_DOUBT_MPS2, math.hypot(self.slope_mps2, self._bank_mps2))

    def learn_slope(self, missed_mps: float, dt_s: float) -> None:
        """The wheel has gained this much more than was inertial."""
        # While the speed changes, the wheel's scale may be to blame.
        steady = 1.0 / (1.0 + (self.acceleration_mps2 / STEADY_MPS2) ** 2)
        largest_mps2 = (steady * SLOPE_DRIFT_MPS3 + larger(steady, 0.3) * self.doubt_mps2) * dt_s
        self.slope_mps2 -= clamp(missed_mps / SLOPE_S, -largest_mps2, largest_mps2)

    def _note_noise(self, forward_mps2: float, dt_s: float) -> None:
        """A slow sensor holds each reading, and its noise then counts for all that time."""
        self._held_s = smaller(self._held_s + dt_s, LONGEST_HOLD_S)
        if forward_mps2 != self._last_mps2:
            power = 0.5 * (forward_mps2 - self._last_mps2) ** 2 * self._held_s
            memory_s = TREND_S if power > LOUDER * self._noise_m2ps3 else DOUBT_S
            self._noise_m2ps3 = low_pass(self._noise_m2ps3, power, self._held_s, memory_s)
            self._last_mps2, self._held_s = forward_mps2, 0.0

    def _tilt(self, roll: float, pitch: float, yaw: float, speed_mps: float, dt_s: float) -> None:
        self._pitch_repeats_s = 0.0 if abs(pitch - self._pitch_radps) > 1e-6 else self._pitch_repeats_s + dt_s
        self._pitch_radps = pitch
        slope, bank = self.slope_mps2, self._bank_mps2
        self.slope_mps2 += (yaw * bank - pitch * GRAVITY_MPS2) * dt_s
        self._bank_mps2 += (roll * GRAVITY_MPS2 - yaw * slope) * dt_s
        # A bias does not turn with the car as a slope does, and the two cannot be told apart.
        growth_mps3 = abs(yaw) * (0.03 + smaller(math.hypot(slope, bank), LARGEST_BIAS_MPS2))
        if self._pitch_repeats_s > PEAK_S:
            growth_mps3 += UNSEEN_HILL_PER_S2 * abs(speed_mps)
        self.doubt_mps2 = low_pass(
            self.doubt_mps2, growth_mps3, dt_s, DOUBT_S if growth_mps3 < self.doubt_mps2 else 0.3
        )
