"""Runs a node as a program."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tierod.errors import InputError, TierodError
from tierod.nodes.core.event_loop import LONGEST_WAIT_NS, spinner
from tierod.processes.interrupts import StopRequest
from tierod.processes.priority import REAL_TIME_SWITCH, run_first
from tierod.stack.transport import without_shared_memory


@contextmanager
def spinning(
    *makers: Callable[[], Node], arguments: list[str] | None = None, shared_memory: bool = True
) -> Iterator[Callable[[], None]]:
    """Gives a function that handles the nodes' next event."""
    transport = {} if shared_memory else without_shared_memory(os.environ, rclpy.get_rmw_implementation_identifier())
    with ExitStack() as cleanup:
        with _environment(transport):
            _start_ros(arguments)
            cleanup.callback(_stop_ros)
            nodes = []
            for make_node in makers:
                nodes.append(make_node())
                cleanup.callback(nodes[-1].destroy_node)
        yield partial(spinner(*nodes), LONGEST_WAIT_NS)


def _start_ros(arguments: list[str] | None) -> None:
    try:
        # rclpy's own handlers end the context first, and the node could then no longer leave the car safe.
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy keeps the type for unknown arguments private
        raise InputError(f"ROS cannot start. Check the arguments, parameter file and ROS_* settings: {error}") from None


def _stop_ros() -> None:
    # rclpy also destroys a node whose constructor failed, and that second error would hide the first.
    with suppress(AttributeError):
        rclpy.try_shutdown()


@contextmanager
def _environment(changes: dict[str, str]) -> Iterator[None]:
    """Undone afterwards, so that programs that the node starts keep the user's settings."""
    before = {name: os.environ[name] for name in changes if name in os.environ}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name in changes:
            del os.environ[name]
        os.environ.update(before)


def run_node(*makers: Callable[[], Node], shared_memory: bool = False, urgent: bool = False) -> None:
    """`shared_memory` is for a node with large messages and no watchdog, and `urgent` for one that commands pass."""
    with StopRequest(final=True) as stop:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # the launch files block it while we load
        try:
            with spinning(*makers, shared_memory=shared_memory) as spin_once:
                gc.freeze()  # a full collection of all that is loaded would stall the node for some 40 ms
                if urgent and os.environ.get(REAL_TIME_SWITCH) != "0":
                    run_first()
                while not stop.requested:
                    spin_once()
        except TierodError as error:
            print(f"tierod: {error}", file=sys.stderr)
            sys.exit(error.exit_status)
