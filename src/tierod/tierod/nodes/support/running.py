"""Runs a node as a program."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tierod.errors import TierodError
from tierod.nodes.support.event_loop import EventLoop
from tierod.stack.interrupts import StopRequest


@contextmanager
def spinning(make_node: Callable[[], Node], arguments: list[str] | None = None) -> Iterator[Callable[[], None]]:
    """Gives a function that handles the node's next event."""
    # rclpy's own handlers end the context first, and the node could then no longer leave the car safe.
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        try:
            yield EventLoop(node).spin_once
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
