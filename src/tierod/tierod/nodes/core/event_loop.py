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
POLL_PERIOD_S = 0.2
# Messages come before timers, so that no watchdog trips on one that has in fact arrived. A flood must not stop them.
MOST_ROUNDS_WITHOUT_TIMERS = 10
MOST_READ_ALONG = 10
_PRIVATE_CALLS = {
    "WaitSet": "clear_entities add_subscription add_timer add_service add_client add_guard_condition wait "
    "get_ready_entities",
    "Subscription": "take_message pointer",
    "Timer": "is_timer_ready call_timer pointer",
    "GuardCondition": "pointer",
}
_UNHURRIED_TYPES = ("rcl_interfaces.", "type_description_interfaces.")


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
        self._tasks: list[Any] = []
        self._poll_due = 0.0
        self._run_executor()

    def spin_once(self, wait_ns: int) -> None:
        wait_set = self._wait_set
        wait_set.clear_entities()
        for add, handle in self._waited_on:
            add(handle)
        wait_set.wait(wait_ns)
        heard = bool(self._guards) and any(wait_set.get_ready_entities("guard_condition"))
        if heard:
            for guard in self._guards:
                guard.callback()
        for pointer in filter(None, wait_set.get_ready_entities("subscription")):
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
        if self._services and any(wait_set.get_ready_entities("service")):
            self._run_executor()
        elif time.monotonic() > self._poll_due:
            self._poll_due = time.monotonic() + POLL_PERIOD_S
            if self._tasks or self._entities() != self._gathered or self._unhurried_are_ready():
                self._run_executor()

    def _entities(self) -> list[Any]:
        return [each for node in self._nodes for each in (*node.subscriptions, *node.timers, *node.clients)]

    def _unhurried_are_ready(self) -> bool:
        wait_set = self._unhurried_set
        wait_set.clear_entities()
        for service in self._unhurried:
            wait_set.add_service(service)
        for client in self._clients:
            wait_set.add_client(client)
        wait_set.wait(0)
        return any(wait_set.get_ready_entities("service")) or any(wait_set.get_ready_entities("client"))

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
                self._tasks.append(task)
                if task.exception() is not None:
                    raise task.exception()
        self._tasks = [task for task in self._tasks if not task.done()]
        self._gather()

    def _gather(self) -> None:
        self._gathered, self._subscriptions = self._entities(), {}
        self._timers: dict[int, tuple[Any, list[Any]]] = {}
        for node in self._nodes:
            subscribed = {each.topic for each in node.subscriptions}
            # A topic that comes by a direct call leads nothing.
            leading = {each: topic for each, topic in getattr(node, "read_along", {}).items() if topic in subscribed}
            for subscription in node.subscriptions:
                if subscription not in leading:
                    along = [each for each, topic in leading.items() if topic == subscription.topic]
                    self._subscriptions[subscription.handle.pointer] = (subscription, along)
            # Timers read them too, in case the leading topic is silent.
            self._timers |= {timer.handle.pointer: (timer, list(leading)) for timer in node.timers}
        services = [each for node in self._nodes for each in node.services]
        self._services = [each.handle for each in services if not _is_unhurried(each)]
        self._unhurried = [each.handle for each in services if _is_unhurried(each)]
        self._clients = [each.handle for node in self._nodes for each in node.clients]
        self._guards = [guard for node in self._nodes for guard in node.guards]
        make, context = rclpy_implementation.WaitSet, self._nodes[0].context.handle
        counts = (len(self._subscriptions), len(self._guards), len(self._timers), 0, len(self._services))
        self._wait_set: Any = make(*counts, 0, context)
        self._waited_on = [
            *((self._wait_set.add_subscription, each.handle) for each, _ in self._subscriptions.values()),
            *((self._wait_set.add_timer, each.handle) for each, _ in self._timers.values()),
            *((self._wait_set.add_service, each) for each in self._services),
            *((self._wait_set.add_guard_condition, each.handle) for each in self._guards),
        ]
        # One spare place, as a wait set must not be empty.
        self._unhurried_set: Any = make(0, 0, 0, len(self._clients), len(self._unhurried) + 1, 0, context)


def _is_unhurried(service: Any) -> bool:
    """Each service that is waited on slows every round."""
    return bool(service.srv_type.__module__.startswith(_UNHURRIED_TYPES) or service.srv_name.startswith("sim/fault/"))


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
