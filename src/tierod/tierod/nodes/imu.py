"""The IMU node."""

import math

from sensor_msgs.msg import Imu

from tierod.calibration.imu import measure_biases
from tierod.estimation.imu import ImuCorrector
from tierod.nodes.core.calibrating import CalibratingNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import blank_imu, fill_imu, read_imu
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed
from tierod.safety.health import IMU_OPTIONAL
from tierod.vehicle.calibrations import ImuCalibration
from tierod.vehicle.models.mounting import quaternion

TILT_VARIANCE_RAD2 = math.radians(1) ** 2
YAW_VARIANCE_RAD2 = math.pi**2  # nothing tells the IMU where north is


class ImuNode(CalibratingNode):
    def __init__(self) -> None:
        super().__init__("imu")
        self._corrector = ImuCorrector(self.vehicle)
        self._corrector.optional = self.hardware in IMU_OPTIONAL
        self._message = blank_imu(self.frame("imu_aligned_link"))
        self._message.orientation_covariance[::4] = TILT_VARIANCE_RAD2, TILT_VARIANCE_RAD2, YAW_VARIANCE_RAD2
        self._publisher = self.advertise(Imu, "imu/data")
        self.subscribe(Imu, "imu/data_raw", self._on_sample)
        self.listen(WheelSpeed, "wheel/speed", self._corrector.on_wheel_speed, along="imu/data_raw")
        self.listen(SteeringReport, "steering/report", self._corrector.on_steering, along="imu/data_raw")
        self.listen(MotionVerdict, "motion/verdict", self._corrector.on_verdict)
        self.supervise_calibrated(self._corrector, ImuCalibration)
        self.offer("imu/calibrate", lambda: measure_biases(self._corrector))

    def _on_sample(self, message: Imu) -> None:
        if sample := self._corrector.on_sample(read_imu(message), self.now()):
            turn = self._message.orientation
            turn.x, turn.y, turn.z, turn.w = quaternion(self._corrector.attitude.angles_rad)
            self._publisher.publish(fill_imu(self._message, sample))
            self.step_calibration(self.now())


def main() -> None:
    run_node(ImuNode)


if __name__ == "__main__":
    main()
