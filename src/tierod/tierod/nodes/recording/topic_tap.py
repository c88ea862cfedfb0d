"""Finds a car's topics as they appear, and hands their messages on without decoding them."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from tierod.logs.recordings.contents import Stream
from tierod.logs.recordings.options import SHARED_TOPICS, Selection
from tierod.logs.recordings.rosbag2 import full_definition, offered_qos
from tierod.logs.recordings.store import Message, Spooler, Store
from tierod.nodes.core.node import SubscriptionEventCallbacks  # type: ignore[attr-defined]
from tierod.nodes.core.process import spinning
from tierod.nodes.messages.twins import message_type
from tierod.processes.priority import run_last

POLL_PERIOD_S = 0.05
NICENESS = 5
# Each new subscription makes work for every node of the car, so they are made a few at a time.
TOPICS_PER_POLL = 4
DEPTH, BULKY_DEPTH = 200, 10
BULKY_TYPES = ("/Image", "/CompressedImage", "/PointCloud2", "/OccupancyGrid")
LONGEST_WAIT_NS = 5 * 10**9


@dataclass
class _Topic:
    message_type: type
    stream: Stream
    subscriptions: list[Any] = field(default_factory=list)
    heard: bool = False
    recent: deque[int] = field(default_factory=lambda: deque(maxlen=2 * DEPTH))


class TopicTap:
    """Its node is never spun: emptying the queues at each `poll` costs far less than waking for every message."""

    def __init__(self, name: str, selection: Selection, spooler: Spooler) -> None:
        self._node = Node(
            name,
            namespace=f"/{selection.namespace.strip('/')}",
            use_global_arguments=False,
            start_parameter_services=False,
        )
        self._selection, self._spooler = selection, spooler
        self._topics: dict[str, _Topic] = {}
        self._passed_over: set[str] = set()
        self._to_visit: list[tuple[str, list[str]]] = []
        # The recording's clock starts at the system time, and does not follow when that is stepped.
        self._epoch_ns = time.time_ns() - time.monotonic_ns()

    @property
    def heard_a_car(self) -> bool:
        return any(topic.heard and name not in SHARED_TOPICS for name, topic in self._topics.items())

    def poll(self) -> None:
        if self._spooler.store.stopped:
            for topic in self._topics.values():
                while topic.subscriptions:
                    self._node.destroy_subscription(topic.subscriptions.pop())
            return
        queues = ((topic, each) for topic in self._topics.values() for each in topic.subscriptions)
        self._spooler.add([message for queue in queues for message in self._taken(*queue)])
        if not self._to_visit:
            found = self._node.get_topic_names_and_types()
            self._to_visit = [(name, kinds) for name, kinds in found if name not in self._passed_over]
            self._to_visit.sort(key=lambda each: each[0] not in self._topics)
        for _ in range(min(TOPICS_PER_POLL, len(self._to_visit))):
            self._visit(*self._to_visit.pop())

    def close(self) -> None:
        self.poll()
        self._node.destroy_node()
        self._spooler.close()

    def _visit(self, name: str, kinds: list[str]) -> None:
        if name not in self._topics:
            self._add(name, kinds)
        topic = self._topics.get(name)
        # Only a reliable subscriber gets what was latched, and an ordinary publisher would warn of it as a mismatch.
        if topic and len(topic.subscriptions) == 1 and (True, True) in self._offers(name):
            self._subscribe(topic, ReliabilityPolicy.RELIABLE, DurabilityPolicy.TRANSIENT_LOCAL)

    def _add(self, name: str, kinds: list[str]) -> None:
        published = [each.topic_type for each in self._node.get_publishers_info_by_topic(name)]
        kind = (published or kinds)[0]
        if not self._selection.takes(name, kind):
            self._passed_over.add(name)
            return
        try:
            stream = Stream(name, kind, full_definition(kind))
            topic = _Topic(message_type(kind), stream)
            self._subscribe(topic, ReliabilityPolicy.BEST_EFFORT, DurabilityPolicy.VOLATILE)
        except Exception as error:  # a missing or broken package fails in its own way, and must cost only its topics
            self._passed_over.add(name)
            self._node.get_logger().warning(f"{name} is not recorded: {error}. Source the workspace that has {kind}.")
        else:
            self._topics[name] = topic

    def _offers(self, name: str) -> list[tuple[bool, bool]]:
        profiles = [each.qos_profile for each in self._node.get_publishers_info_by_topic(name)]
        return [
            (each.reliability == ReliabilityPolicy.RELIABLE, each.durability == DurabilityPolicy.TRANSIENT_LOCAL)
            for each in profiles
        ]

    def _subscribe(self, topic: _Topic, reliability: Any, durability: Any) -> None:
        depth = BULKY_DEPTH if topic.stream.type.endswith(BULKY_TYPES) else DEPTH
        subscription = self._node.create_subscription(
            topic.message_type,
            topic.stream.topic,
            lambda _: None,
            QoSProfile(depth=depth, reliability=reliability, durability=durability),
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=True,
        )
        topic.subscriptions.append(subscription)

    def _taken(self, topic: _Topic, subscription: Any) -> Iterator[Message]:
        for _ in range(DEPTH):
            taken = subscription.handle.take_message(topic.message_type, True)
            if taken is None:
                return
            data, info = taken
            # A latched topic has two subscriptions, which both get its new messages.
            mark = hash((info["source_timestamp"], data))
            if len(topic.subscriptions) > 1 and mark in topic.recent:
                continue
            topic.recent.append(mark)
            if not topic.heard:
                topic.heard = True
                topic.stream = topic.stream._replace(offered_qos=offered_qos(self._offers(topic.stream.topic)))
            # Not every middleware notes when a message arrived.
            waited_ns = time.time_ns() - (info["received_timestamp"] or info["source_timestamp"])
            received_ns = self._epoch_ns + time.monotonic_ns() - (waited_ns if 0 < waited_ns < LONGEST_WAIT_NS else 0)
            yield Message(received_ns, max(0, info["source_timestamp"]) or received_ns, topic.stream, data)


def record_topics(store: Store, selection: Selection, keep_going: Callable[[bool], bool]) -> bool:
    """Tells `keep_going`, and in the end the caller, whether a car has been heard."""
    run_last(NICENESS)
    name = f"tierod_record_{os.getpid()}"
    with spinning(lambda: Node(name, start_parameter_services=False), arguments=[]):
        tap = TopicTap(f"{name}_tap", selection, Spooler(store))
        try:
            while keep_going(tap.heard_a_car):
                tap.poll()
                time.sleep(POLL_PERIOD_S)
        finally:
            tap.close()
    return tap.heard_a_car
