"""The slip node."""

from sensor_msgs.msg import Imu

from tierod.estimation.slip.part import SlipEstimator
from tierod.nodes.core.node import SupervisedNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import read_imu
from tierod.records.reports import Slip, SteeringReport, WheelSpeed
from tierod.safety.health import IMU_OPTIONAL


class SlipNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("slip")
        estimator = SlipEstimator(self.vehicle)
        estimator.imu_optional = self.hardware in IMU_OPTIONAL
        send = self.sender(Slip, "slip")
        self.listen(WheelSpeed, "wheel/speed", estimator.on_wheel_speed, along="imu/data")
        self.listen(SteeringReport, "steering/report", estimator.on_steering, along="imu/data")
        self.subscribe(Imu, "imu/data", lambda message: send(estimator.on_imu(read_imu(message), self.now())))
        self.supervise(estimator)


def main() -> None:
    run_node(SlipNode)


if __name__ == "__main__":
    main()
