"""The wheel-speed node."""

from tierod.estimation.wheel_speed import WheelSpeedEstimator
from tierod.nodes.core.node import SupervisedNode
from tierod.nodes.core.process import run_node
from tierod.records.hardware import WheelFeedback
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed


class WheelSpeedNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("wheel_speed")
        estimator = WheelSpeedEstimator(self.vehicle)
        send = self.sender(WheelSpeed, "wheel/speed")
        self.listen(WheelFeedback, "hardware/wheel", lambda feedback, now: send(estimator.on_feedback(feedback, now)))
        if self.vehicle.wheel_encoder.sensors > 1:
            self.listen(SteeringReport, "steering/report", estimator.on_steering, along="hardware/wheel")
        self.listen(MotionVerdict, "motion/verdict", estimator.on_verdict)
        self.supervise(estimator)


def main() -> None:
    run_node(WheelSpeedNode)


if __name__ == "__main__":
    main()
