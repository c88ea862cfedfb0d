"""The brake node."""

from tierod.calibration.brake import measure_table
from tierod.nodes.core.part_node import CalibrationServices, PartNode, refuse_calibration
from tierod.nodes.core.process import run_node


def make_node() -> PartNode:
    node = PartNode("brake")
    controller = node.make_part()
    if node.part.calibrator:
        services = CalibrationServices(node, max_age_s=controller.brake.max_calibration_age_s)
        services.offer("brake/calibrate", lambda: measure_table(controller, node.vehicle.limits))
    else:
        refuse_calibration(node, ["brake/calibrate"], "a pedal has no table. Use tierod identify accel-map")
    node.connect()
    return node


def main() -> None:
    run_node(make_node, urgent=True)


if __name__ == "__main__":
    main()
