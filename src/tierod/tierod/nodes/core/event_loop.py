"""Spins nodes with a fraction of the processor time that rclpy's executor takes.

That executor builds a new wait set and a new task for every message. This loop keeps one wait set, calls topics'
and timers' callbacks directly, and leaves all else to the executor. Waking costs more than reading a message does, so
a node may have some topics read only along with another. The nodes run under either.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.subscription import Subscription

try:
    from rclpy.impl.implementation_singleton import rclpy_implementation
except ImportError:
    rclpy_implementation = None

LONGEST_WAIT_NS = 100_000_000
# Parameters, services that are waiting for something, and new subscriptions are looked after this often.
EXECUTOR_PERIOD_S = 0.2
# Messages come before timers, so that no watchdog trips on one that has in fact arrived. A flood must not stop them.
MOST_ROUNDS_WITHOUT_TIMERS = 10
MOST_READ_ALONG = 10
_PRIVATE_CALLS = {
    "WaitSet": "clear_entities add_subscription add_timer add_service add_guard_condition wait get_ready_entities",
    "Subscription": "take_message pointer",
    "Timer": "is_timer_ready call_timer pointer",
    "GuardCondition": "pointer",
}
_UNHURRIED_SERVICES = ("rcl_interfaces.", "type_description_interfaces.")


class Arrival:
    """Of the message that is being handled. Not every rclpy passes this to a callback."""

    sent_ns = 0


def spinner(*nodes: Node) -> Callable[[int], None]:
    """A function that handles the nodes' next event, and waits up to so many nanoseconds for it."""
    calls = ((getattr(rclpy_implementation, kind, None), names) for kind, names in _PRIVATE_CALLS.items())
    if all(hasattr(kind, name) for kind, names in calls for name in names.split()):
        return EventLoop(*nodes).spin_once
    executor = SingleThreadedExecutor()
    for node in nodes:
        executor.add_node(node)
    return lambda wait_ns: executor.spin_once(wait_ns * 1e-9)


class EventLoop:
    """It relies on calls that are private to rclpy."""

    def __init__(self, *nodes: Node) -> None:
        self._nodes = nodes
        self._executor = SingleThreadedExecutor()
        for node in nodes:
            self._executor.add_node(node)
        self._rounds_without_timers = 0
        self._subscriptions: dict[int, tuple[Any, list[Any]]] = {}
        self._run_executor()

    def spin_once(self, wait_ns: int) -> None:
        wait_set = self._wait_set
        wait_set.clear_entities()
        for subscription, _ in self._subscriptions.values():
            wait_set.add_subscription(subscription.handle)
        for timer, _ in self._timers.values():
            wait_set.add_timer(timer.handle)
        for service in self._services:
            wait_set.add_service(service.handle)
        for guard in self._guards:
            wait_set.add_guard_condition(guard.handle)
        wait_set.wait(wait_ns)
        heard = bool(self._guards) and any(wait_set.get_ready_entities("guard_condition"))
        if heard:
            for guard in self._guards:
                guard.callback()
        for pointer in wait_set.get_ready_entities("subscription"):
            if pointer:
                subscription, along = self._subscriptions[pointer]
                _catch_up(along)
                heard = _read(subscription) or heard
                if subscription.qos_profile.depth > MOST_READ_ALONG:
                    # Many nodes write to it. One message a round would fall behind when the rounds are long.
                    _catch_up([subscription])
        self._rounds_without_timers += 1
        if not (heard and wait_ns) or self._rounds_without_timers > MOST_ROUNDS_WITHOUT_TIMERS:
            self._rounds_without_timers = 0
            self._run_timers()
        if (self._services and any(wait_set.get_ready_entities("service"))) or time.monotonic() > self._executor_due:
            self._run_executor()

    def _run_timers(self) -> None:
        for pointer in self._wait_set.get_ready_entities("timer"):
            if pointer:
                timer, along = self._timers[pointer]
                if timer.handle.is_timer_ready():
                    timer.handle.call_timer()
                    _catch_up(along)
                    timer.callback()

    def _run_executor(self) -> None:
        with suppress(TimeoutException):
            while True:
                task, entity, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
                if isinstance(entity, Subscription):  # the task would not say when its message was sent
                    _catch_up([*self._subscriptions.get(entity.handle.pointer, (None, []))[1], entity])
                task()
                if task.exception() is not None:
                    raise task.exception()
        self._executor_due = time.monotonic() + EXECUTOR_PERIOD_S
        self._subscriptions = {}
        self._timers: dict[int, tuple[Any, list[Any]]] = {}
        self._services: list[Any] = []
        self._guards = [guard for node in self._nodes for guard in node.guards]
        for node in self._nodes:
            self._gather(node)
        self._wait_set: Any = rclpy_implementation.WaitSet(
            len(self._subscriptions),
            len(self._guards),
            len(self._timers),
            0,
            len(self._services),
            0,
            self._nodes[0].context.handle,
        )

    def _gather(self, node: Node) -> None:
        subscribed = {each.topic for each in node.subscriptions}
        # A topic that comes by a direct call leads nothing.
        leading_topic = {each: topic for each, topic in getattr(node, "read_along", {}).items() if topic in subscribed}
        for subscription in node.subscriptions:
            if subscription not in leading_topic:
                along = [each for each, topic in leading_topic.items() if topic == subscription.topic]
                self._subscriptions[subscription.handle.pointer] = (subscription, along)
        # Timers read them too, in case the leading topic is silent.
        self._timers |= {timer.handle.pointer: (timer, list(leading_topic)) for timer in node.timers}
        self._services += [
            each for each in node.services if not each.srv_type.__module__.startswith(_UNHURRIED_SERVICES)
        ]


def _read(subscription: Any) -> bool:
    taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken is not None:
        Arrival.sent_ns = taken[1]["source_timestamp"]
        subscription.callback(taken[0])
        Arrival.sent_ns = 0
    return taken is not None


def _catch_up(subscriptions: Sequence[Any]) -> None:
    for subscription in subscriptions:
        for _ in range(MOST_READ_ALONG):
            if not _read(subscription):
                break
