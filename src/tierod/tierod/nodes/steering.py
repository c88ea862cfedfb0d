"""The steering node."""

from tierod.calibration.steering import find_base_speed, find_limits, misfit
from tierod.control.steering.stepper import SteeringController
from tierod.nodes.core.calibrating import CalibratingNode
from tierod.nodes.core.node import NEWEST
from tierod.nodes.core.process import run_node
from tierod.records.commands import SteeringCommand
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.reports import SteeringReport
from tierod.sim.actuator_control import steering_controller
from tierod.vehicle.calibrations import SteeringCalibration


class SteeringNode(CalibratingNode):
    def __init__(self) -> None:
        super().__init__("steering", tunes=("steering",))
        self._controller = controller = steering_controller(self.vehicle, self.simulated)
        self._sent: SteeringOutput | None = None
        self._report_due = False
        self._send_output = self.sender(SteeringOutput, "hardware/steering_output")
        self._send_report = self.sender(SteeringReport, "steering/report")
        self.listen(SteeringCommand, "steering/command", self._on_command, NEWEST)
        self.listen(SteeringFeedback, "hardware/steering", self._on_feedback)
        limits, speed = "steering/calibrate_limits", "steering/calibrate_speed"
        if isinstance(controller, SteeringController):
            self.supervise_calibrated(controller, SteeringCalibration, lambda it: misfit(controller.steering, it))
            self.offer(limits, lambda: find_limits(controller))
            self.offer(speed, lambda: find_base_speed(controller))
        else:
            self.supervise_plain(controller, (limits, speed), "only a stepper needs this. Use tierod identify steering")

    def _on_command(self, command: SteeringCommand, now: float) -> None:
        self._controller.on_command(command, now)
        self._sent = self._controller.output(now)
        self._send_output(self._sent)

    def _on_feedback(self, feedback: SteeringFeedback, now: float) -> None:
        self._controller.on_feedback(feedback, now)
        self.step_calibration(now)
        output = self._controller.output(now)
        if output != self._sent:
            self._sent = output
            self._send_output(output)
        self._report_due = not self._report_due
        if self._report_due:
            self._send_report(self._controller.report(now))
        self.report_health()


def main() -> None:
    run_node(SteeringNode, urgent=True)


if __name__ == "__main__":
    main()
