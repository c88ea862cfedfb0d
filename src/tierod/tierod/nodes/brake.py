"""The brake node."""

from tierod.calibration.brake import measure_table
from tierod.control.brake.controllers import BrakeController
from tierod.nodes.core.calibrating import CalibratingNode
from tierod.nodes.core.node import NEWEST
from tierod.nodes.core.process import run_node
from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.records.reports import BrakeReport
from tierod.sim.actuator_control import brake_controller
from tierod.vehicle.calibrations import BrakeCalibration


class BrakeNode(CalibratingNode):
    def __init__(self) -> None:
        super().__init__("brake", tunes=("brake",))
        controller = brake_controller(self.vehicle, self.simulated)
        output = self.sender(BrakeOutput, "hardware/brake_output")
        self._controller = controller
        self._send_report = self.sender(BrakeReport, "brake/report")
        self.listen(BrakeCommand, "brake/command", lambda it, now: output(controller.on_command(it, now)), NEWEST)
        self.listen(BrakeFeedback, "hardware/brake", self._on_feedback, along="brake/command")
        if isinstance(controller, BrakeController):
            self.supervise_calibrated(controller, BrakeCalibration, max_age_s=controller.brake.max_calibration_age_s)
            self.offer("brake/calibrate", lambda: measure_table(controller, self.vehicle.limits))
        else:
            self.supervise_plain(
                controller, ("brake/calibrate",), "a pedal has no table. Use tierod identify accel-map"
            )

    def _on_feedback(self, feedback: BrakeFeedback, now: float) -> None:
        if report := self._controller.on_feedback(feedback, now):
            self._send_report(report)
            self.step_calibration(now)


def main() -> None:
    run_node(BrakeNode, urgent=True)


if __name__ == "__main__":
    main()
