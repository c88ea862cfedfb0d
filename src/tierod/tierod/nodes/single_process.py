"""Several of the stack's nodes in one process, for a small computer."""

import importlib
import sys
from functools import partial

from rclpy.node import Node
from rclpy.utilities import remove_ros_args

from tierod.errors import InputError
from tierod.nodes.core.process import run_node
from tierod.stack.names import SHARING_NODES


def make_node(name: str) -> Node:
    if name not in SHARING_NODES:
        raise InputError(f"{name!r} is no node that can share a process. Give any of: {', '.join(SHARING_NODES)}.")
    module = importlib.import_module(f"tierod.nodes.{name}")
    return (getattr(module, "make_node", None) or getattr(module, f"{name.title()}Node"))()


def main() -> None:
    names = remove_ros_args(sys.argv)[1:] or [""]
    run_node(*(partial(make_node, name) for name in names))


if __name__ == "__main__":
    main()
