"""The wheel_speed node."""

from tierod.nodes.core.part_node import PartNode, plain_node
from tierod.nodes.core.process import run_node


def make_node() -> PartNode:
    return plain_node("wheel_speed")


def main() -> None:
    run_node(make_node)


if __name__ == "__main__":
    main()
