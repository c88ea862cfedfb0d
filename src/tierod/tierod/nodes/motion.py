"""The motion node."""

from sensor_msgs.msg import Imu

from tierod.control.motion import MotionController
from tierod.nodes.core.node import NEWEST, SupervisedNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import read_imu
from tierod.records.commands import BrakeCommand, MotionCommand, SteeringCommand
from tierod.records.hardware import ThrottleOutput
from tierod.records.reports import MotionVerdict, SteeringReport, WheelSpeed


class MotionNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("motion", tunes=("speed_control", "curvature_control"))
        self._controller = MotionController(self.vehicle)
        self._send_steering = self.sender(SteeringCommand, "steering/command")
        self._send_brake = self.sender(BrakeCommand, "brake/command")
        self._send_throttle = self.sender(ThrottleOutput, "hardware/throttle_output")
        self._send_verdict = self.sender(MotionVerdict, "motion/verdict")
        self.listen(MotionCommand, "gate/command", self._on_command, NEWEST)
        self.listen(WheelSpeed, "wheel/speed", self._on_wheel_speed)
        self.listen(SteeringReport, "steering/report", self._controller.on_steering, NEWEST, along="wheel/speed")
        self.subscribe(
            Imu, "imu/data", lambda message: self._controller.on_imu(read_imu(message), self.now()), along="wheel/speed"
        )
        self.supervise(self._controller)

    def _on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        known = self._controller.monitor.fault
        self._send_verdict(self._controller.on_wheel_speed(wheel, now))
        if self._controller.monitor.fault is not known:
            self.report_health()

    def _on_command(self, command: MotionCommand, now: float) -> None:
        if output := self._controller.on_command(command, now):
            self._send_steering(output.steering)
            self._send_brake(output.brake)
            self._send_throttle(output.throttle)


def main() -> None:
    run_node(MotionNode, urgent=True)


if __name__ == "__main__":
    main()
