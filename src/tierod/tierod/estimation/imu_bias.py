"""An IMU's biases, learnt at rest and on straights."""

from tierod.estimation.attitude import OwnMotion
from tierod.estimation.imu_filters import follow
from tierod.signals.filters import clamp
from tierod.vehicle.calibrations import LARGEST_BIAS_MPS2, LARGEST_BIAS_RADPS, ImuCalibration
from tierod.vehicle.models.mounting import Vector

MEMORY_SAMPLES = 1000
# What the starting bias is worth, so that a short stop or straight does no harm.
UNCALIBRATED_SAMPLES, CALIBRATED_SAMPLES = 5, 100
UNCALIBRATED_S, SIDEWAYS_MEMORY_S = 10.0, 60.0
NOISE_RADPS = 0.005
# Standard deviations: of the steering's offset, of its play over a second, and of each state's drift in a second.
OFFSET_RAD, PLAY_RAD = 0.005, 0.002
BIAS_DRIFT_RADPS, OFFSET_DRIFT_RAD = 3e-4, 2e-5


class Biases:
    def __init__(self, calibration: ImuCalibration | None, wheelbase_m: float) -> None:
        self._wheelbase_m = wheelbase_m
        self._samples = CALIBRATED_SAMPLES if calibration else UNCALIBRATED_SAMPLES
        self._straight_s = SIDEWAYS_MEMORY_S if calibration else UNCALIBRATED_S
        self.rate_radps: Vector = calibration.rate_bias_radps if calibration else (0.0, 0.0, 0.0)
        self.force_mps2: Vector = calibration.acceleration_bias_mps2 if calibration else (0.0, 0.0, 0.0)
        self._offset_rad = 0.0
        self._covariance = (NOISE_RADPS**2 / self._samples, 0.0, OFFSET_RAD**2)

    def at_rest(self, rate: Vector, dt_s: float) -> None:
        # More than any gyroscope's bias means that the car is being pushed, lifted or towed.
        if max(map(abs, rate)) < LARGEST_BIAS_RADPS:
            self._samples = min(self._samples + 1, MEMORY_SAMPLES)
            x, y, _ = follow(self.rate_radps, rate, 1 / self._samples)
            self.rate_radps = (x, y, self.rate_radps[2])
            self._learn_yaw(rate[2], 0.0, dt_s)

    def on_straight(self, yaw_radps: float, motion: OwnMotion, dt_s: float) -> None:
        self._learn_yaw(yaw_radps - motion.steered_radps, motion.speed_mps / self._wheelbase_m, dt_s)
        # Dusil's (4.23). It takes the road to be level on average; the roll takes up what is briefer.
        self._straight_s = min(self._straight_s + dt_s, SIDEWAYS_MEMORY_S)
        x, y, z = self.force_mps2
        y += (motion.measured_mps2[1] - motion.own_mps2[1]) * dt_s / self._straight_s
        self.force_mps2 = (x, clamp(y, -LARGEST_BIAS_MPS2, LARGEST_BIAS_MPS2), z)

    def _learn_yaw(self, excess_radps: float, per_rad: float, dt_s: float) -> None:
        """A Kalman filter of the bias and the steering's offset, which looks like a bias that grows with speed."""
        x, y, bias = self.rate_radps
        of_bias, shared, of_offset = self._covariance
        of_bias += BIAS_DRIFT_RADPS**2 * dt_s
        of_offset += OFFSET_DRIFT_RAD**2 * dt_s
        to_bias, to_offset = of_bias + per_rad * shared, shared + per_rad * of_offset
        spread = to_bias + per_rad * to_offset + NOISE_RADPS**2 + (per_rad * PLAY_RAD) ** 2 / dt_s
        surprise = (excess_radps - bias - per_rad * self._offset_rad) / spread
        self.rate_radps = (x, y, clamp(bias + to_bias * surprise, -LARGEST_BIAS_RADPS, LARGEST_BIAS_RADPS))
        self._offset_rad += to_offset * surprise
        self._covariance = (
            of_bias - to_bias**2 / spread,
            shared - to_bias * to_offset / spread,
            of_offset - to_offset**2 / spread,
        )
