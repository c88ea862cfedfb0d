"""Runs a node as a program."""

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tierod.errors import InputError, TierodError
from tierod.nodes.support.event_loop import EventLoop
from tierod.processes.interrupts import StopRequest


@contextmanager
def spinning(make_node: Callable[[], Node], arguments: list[str] | None = None) -> Iterator[Callable[[], None]]:
    """Gives a function that handles the node's next event."""
    try:
        # rclpy's own handlers end the context first, and the node could then no longer leave the car safe.
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except (RuntimeError, rclpy_implementation.UnknownROSArgsError) as error:
        raise InputError(f"ROS cannot start. Check the arguments, parameter file and ROS_* settings: {error}") from None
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
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # the launch files block it while we load
        try:
            with spinning(make_node) as spin_once:
                gc.freeze()  # a full collection of all that is loaded would stall the node for some 40 ms
                while not stop.requested:
                    spin_once()
        except TierodError as error:
            print(f"tierod: {error}", file=sys.stderr)
            sys.exit(error.exit_status)
