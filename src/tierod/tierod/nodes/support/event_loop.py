"""Spins a node with a fraction of the processor time that rclpy's executor takes.

That executor builds a new wait set and a new task for every message. This loop keeps one wait set, calls topics'
and timers' callbacks directly, and leaves all else to the executor. The nodes run under either.
"""

import time
from contextlib import suppress
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

LONGEST_WAIT_NS = 100_000_000
# Services that are waiting for something, and new subscriptions, are looked after this often.
EXECUTOR_PERIOD_S = 0.2


class EventLoop:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._run_executor()

    def spin_once(self, wait_ns: int = LONGEST_WAIT_NS) -> None:
        wait_set = self._wait_set
        wait_set.clear_entities()
        for subscription in self._subscriptions.values():
            wait_set.add_subscription(subscription.handle)
        for timer in self._timers.values():
            wait_set.add_timer(timer.handle)
        for service in self._services:
            wait_set.add_service(service.handle)
        wait_set.wait(wait_ns)
        # Messages come before timers, so that no watchdog trips on a message that has in fact arrived.
        for pointer in wait_set.get_ready_entities("subscription"):
            if subscription := self._subscriptions.get(pointer):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is not None:
                    subscription.callback(taken[0])
        for pointer in wait_set.get_ready_entities("timer"):
            timer = self._timers.get(pointer)
            if timer and timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()
        if any(wait_set.get_ready_entities("service")) or time.monotonic() > self._executor_due:
            self._run_executor()

    def _run_executor(self) -> None:
        with suppress(TimeoutException):
            while True:
                task, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
                task()
                if task.exception() is not None:
                    raise task.exception()
        self._executor_due = time.monotonic() + EXECUTOR_PERIOD_S
        node = self._node
        self._subscriptions: dict[int, Any] = {each.handle.pointer: each for each in node.subscriptions}
        self._timers: dict[int, Any] = {each.handle.pointer: each for each in node.timers}
        self._services: list[Any] = list(node.services)
        self._wait_set: Any = rclpy_implementation.WaitSet(
            len(self._subscriptions), 0, len(self._timers), 0, len(self._services), 0, node.context.handle
        )
