"""The speed, and the load that grade, weight and a wrong map add to it, from the pedals' model and the wheel speed."""

from collections import deque

from tierod.signals.filters import clamp, low_pass
from tierod.vehicle.description import Vehicle

LARGEST_LOAD_MPS2 = 4.0
DAMPING = 0.8
SLOPE_FILTER_S = 0.4


class LongitudinalObserver:
    """Everything counts along the present gear."""

    def __init__(self, vehicle: Vehicle, delay_s: float) -> None:
        self._gains = vehicle.speed_control
        self._sensor_lag_s = vehicle.wheel_encoder.time_constant_s
        self._delay_s = delay_s
        self._under_way: deque[tuple[float, float, float]] = deque()
        self._time_s = 0.0
        self._acting_mps2 = 0.0
        self._as_measured_mps = 0.0
        self._held = True
        self.speed_mps = 0.0
        self.load_mps2 = 0.0
        self.coming_mps2 = 0.0
        """What the pedals will give once the delay has passed."""

    @property
    def coming_speed_mps(self) -> float:
        gained_mps = sum((acceleration + self.load_mps2) * dt_s for _, acceleration, dt_s in self._under_way)
        return max(0.0, self.speed_mps + gained_mps)

    def on_acceleration(self, forward_mps2: float, dt_s: float) -> None:
        """At rest the wheels say nothing of the load, and Odin's wound up. The accelerometer shows the slope."""
        if self._held:
            self.load_mps2 = low_pass(self.load_mps2, -forward_mps2, dt_s, SLOPE_FILTER_S)

    def update(self, asked_mps2: float, lag_s: float, measured_mps: float, dt_s: float) -> None:
        self._time_s += dt_s
        self.coming_mps2 = low_pass(self.coming_mps2, asked_mps2, dt_s, lag_s)
        self._under_way.append((self._time_s + self._delay_s - dt_s / 2, self.coming_mps2, dt_s))
        while self._under_way and self._under_way[0][0] <= self._time_s:
            self._acting_mps2 = self._under_way.popleft()[1]
        self.speed_mps = max(0.0, self.speed_mps + (self._acting_mps2 + self.load_mps2) * dt_s)
        self._as_measured_mps = low_pass(self._as_measured_mps, self.speed_mps, dt_s, self._sensor_lag_s)
        self._held = measured_mps == 0 and self.speed_mps == 0
        bandwidth = min(self._gains.load_bandwidth_radps, 0.3 / dt_s)
        error_mps = measured_mps - self._as_measured_mps
        correction_mps = 2 * DAMPING * bandwidth * error_mps * dt_s
        self.speed_mps = max(0.0, self.speed_mps + correction_mps)
        self._as_measured_mps += correction_mps
        if not self._held:
            self.load_mps2 = clamp(
                self.load_mps2 + bandwidth**2 * error_mps * dt_s, -LARGEST_LOAD_MPS2, LARGEST_LOAD_MPS2
            )
