"""The brake node."""

from tierod.control.brake import BrakeController
from tierod.nodes.support.base import NEWEST, SupervisedNode
from tierod.nodes.support.running import run_node
from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.records.reports import BrakeReport
from tierod.sim.workshop import starting_brake_calibration


class BrakeNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("brake", tunes=("brake",))
        controller = BrakeController(self.vehicle, starting_brake_calibration(self.vehicle) if self.simulated else None)
        output = self.sender(BrakeOutput, "hardware/brake_output")
        report = self.sender(BrakeReport, "brake/report")
        self.listen(BrakeCommand, "brake/command", lambda it, now: output(controller.on_command(it, now)), NEWEST)
        self.listen(BrakeFeedback, "hardware/brake", lambda it, now: report(controller.on_feedback(it, now)))
        self.supervise(controller)


def main() -> None:
    run_node(BrakeNode)


if __name__ == "__main__":
    main()
