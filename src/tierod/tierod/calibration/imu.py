"""The IMU's biases, with the car at rest on level ground."""

import math

import numpy as np

from tierod.calibration.procedure import CalibrationError, Steps
from tierod.estimation.imu import ImuCorrector
from tierod.vehicle.calibrations import LARGEST_BIAS_MPS2, LARGEST_BIAS_RADPS, ImuCalibration
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

SAMPLES = 400
LARGEST_SHAKE_RADPS = 0.03


def measure_biases(corrector: ImuCorrector) -> Steps[tuple[ImuCalibration, str]]:
    samples = []
    for count in range(SAMPLES):
        yield f"keep the car still: {10 * (10 * count // SAMPLES)}%"
        samples.append((*corrector.latest.acceleration_mps2, *corrector.latest.rate_radps))
    force, rate = np.hsplit(np.array(samples), 2)
    felt_mps2, bias_radps = force.mean(axis=0), rate.mean(axis=0)
    size_mps2 = float(np.linalg.norm(felt_mps2))
    if len(set(samples)) == 1:
        raise CalibrationError("the IMU repeats one reading. It may be frozen")
    if abs(size_mps2 - GRAVITY_MPS2) > LARGEST_BIAS_MPS2:
        hint = " It seems to report g: set imu.acceleration_unit" if abs(size_mps2 - 1) < 0.2 else " Check its scale"
        raise CalibrationError(f"the IMU feels {size_mps2:.2f} at rest, not {GRAVITY_MPS2}.{hint}")
    bias_mps2 = felt_mps2 - (0.0, 0.0, GRAVITY_MPS2)
    if np.linalg.norm(bias_mps2) > LARGEST_BIAS_MPS2:
        tilt_deg = math.degrees(math.acos(felt_mps2[2] / size_mps2))
        how = "is upside down" if tilt_deg > 150 else f"is tilted by {tilt_deg:.0f} degrees"
        raise CalibrationError(f"the IMU {how}. Park on level ground, or correct imu.rotation_rad")
    if rate.std(axis=0).max() > LARGEST_SHAKE_RADPS or np.abs(bias_radps).max() > LARGEST_BIAS_RADPS:
        raise CalibrationError(
            "the gyroscope is not still, or not in rad/s. Keep the car still, and check imu.rate_unit"
        )
    found = ImuCalibration(
        acceleration_bias_mps2=bias_mps2.round(5).tolist(), rate_bias_radps=bias_radps.round(6).tolist()
    )
    forces = ", ".join(f"{each:.3f}" for each in bias_mps2)
    return found, f"the biases are ({forces}) m/s² and ({', '.join(f'{each:.4f}' for each in bias_radps)}) rad/s"
