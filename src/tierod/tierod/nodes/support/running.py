"""Runs a node as a program."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tierod.errors import TierodError
from tierod.stack.interrupts import StopRequest

WAKE_S = 0.1


@contextmanager
def spinning(make_node: Callable[[], Node], arguments: list[str] | None = None) -> Iterator[Callable[[], None]]:
    """Gives a function that handles the node's next event."""
    # rclpy's own handlers end the context first, and the node could then no longer leave the car safe.
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        try:
            executor = SingleThreadedExecutor()
            executor.add_node(node)
            yield lambda: executor.spin_once(timeout_sec=WAKE_S)
        finally:
            node.destroy_node()
    finally:
        rclpy.try_shutdown()


def run_node(make_node: Callable[[], Node]) -> None:
    with StopRequest(final=True) as stop:
        try:
            with spinning(make_node) as spin_once:
                while not stop.requested:
                    spin_once()
        except TierodError as error:
            print(f"tierod: {error}", file=sys.stderr)
            sys.exit(error.exit_status)
