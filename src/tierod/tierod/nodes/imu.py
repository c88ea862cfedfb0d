"""The IMU node."""

import math

from sensor_msgs.msg import Imu

from tierod.calibration.imu import measure_biases
from tierod.nodes.core.part_node import CalibrationServices, PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.codecs import Codec
from tierod.nodes.messages.standard import blank_imu, fill_imu
from tierod.records.hardware import ImuSample
from tierod.vehicle.models.mounting import quaternion
from tierod.wiring.topics import IMU, Topic

TILT_VARIANCE_RAD2 = math.radians(1) ** 2
YAW_VARIANCE_RAD2 = math.pi**2  # nothing tells the IMU where north is


class ImuNode(PartNode):
    def __init__(self) -> None:
        super().__init__("imu")
        self._corrector = self.make_part()
        self._message = blank_imu(self.frame("imu_aligned_link"))
        self._message.orientation_covariance[::4] = TILT_VARIANCE_RAD2, TILT_VARIANCE_RAD2, YAW_VARIANCE_RAD2
        CalibrationServices(self).offer("imu/calibrate", lambda: measure_biases(self._corrector))
        self.connect()

    def codec(self, topic: Topic) -> Codec:
        return super().codec(topic)._replace(write=self._write) if topic is IMU else super().codec(topic)

    def _write(self, sample: ImuSample) -> Imu:
        turn = self._message.orientation
        turn.x, turn.y, turn.z, turn.w = quaternion(self._corrector.attitude.angles_rad)
        return fill_imu(self._message, sample)


def main() -> None:
    run_node(ImuNode)


if __name__ == "__main__":
    main()
