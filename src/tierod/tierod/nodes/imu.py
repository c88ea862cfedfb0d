"""The IMU node."""

from sensor_msgs.msg import Imu

from tierod.calibration.imu import measure_biases
from tierod.estimation.imu import ImuCorrector
from tierod.nodes.support.calibrating import CalibratingNode
from tierod.nodes.support.running import run_node
from tierod.nodes.support.standard import blank_imu, fill_imu, read_imu
from tierod.records.reports import WheelSpeed
from tierod.vehicle.calibrations import ImuCalibration


class ImuNode(CalibratingNode):
    def __init__(self) -> None:
        super().__init__("imu")
        self._corrector = ImuCorrector(self.vehicle)
        self._message = blank_imu(self.frame("base_link"))
        self._publisher = self.advertise(Imu, "imu/data")
        self.subscribe(Imu, "imu/data_raw", self._on_sample)
        self.listen(WheelSpeed, "wheel/speed", self._corrector.on_wheel_speed)
        self.supervise_calibrated(self._corrector, ImuCalibration)
        self.offer("imu/calibrate", lambda: measure_biases(self._corrector))

    def _on_sample(self, message: Imu) -> None:
        if sample := self._corrector.on_sample(read_imu(message), self.now()):
            self._publisher.publish(fill_imu(self._message, sample))
            self.calibrator.step(self.now())


def main() -> None:
    run_node(ImuNode)


if __name__ == "__main__":
    main()
