"""The steering node."""

from tierod.calibration.steering import find_base_speed, find_limits, misfit
from tierod.nodes.core.part_node import CalibrationServices, PartNode, refuse_calibration
from tierod.nodes.core.process import run_node

LIMITS, SPEED = "steering/calibrate_limits", "steering/calibrate_speed"


def make_node() -> PartNode:
    node = PartNode("steering")
    controller = node.make_part()
    if node.part.calibrator:
        services = CalibrationServices(node, lambda calibration: misfit(controller.steering, calibration))
        services.offer(LIMITS, lambda: find_limits(controller))
        services.offer(SPEED, lambda: find_base_speed(controller))
    else:
        refuse_calibration(node, [LIMITS, SPEED], "only a stepper needs this. Use tierod identify steering")
    node.connect()
    return node


def main() -> None:
    run_node(make_node, urgent=True)


if __name__ == "__main__":
    main()
