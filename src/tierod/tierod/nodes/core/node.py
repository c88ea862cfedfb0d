"""What every tierod node has: the vehicle, a steady clock, and topics that carry records."""

import inspect
import random
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClock
from tierod.nodes.core.channels import ECHOES, Listener, Shared
from tierod.nodes.core.event_loop import Arrival
from tierod.nodes.core.parameters import VehicleParameters, declare_option
from tierod.nodes.messages.codecs import Codec, codec_for
from tierod.records.hardware import SIMULATORS
from tierod.records.status import STATUS_PERIOD_S, VehicleStatus
from tierod.safety.health import HealthReporter, Part
from tierod.vehicle.loading import load_car
from tierod.wiring.part import Handler
from tierod.wiring.spec import Queue
from tierod.wiring.topics import HEALTH, STATUS, Topic

# A reliable publisher and a best-effort subscriber each match whatever is at the other end.
RELIABLE = QoSProfile(depth=10)
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# It must hold a few reports from each node. Were it reliable, one lost report would hold back that node's later ones
# until it had been sent again, and the node would seem dead.
EVERYONES = QoSProfile(depth=ECHOES, reliability=ReliabilityPolicy.BEST_EFFORT)
_QOS = {Queue.IN_ORDER: BEST_EFFORT, Queue.NEWEST: NEWEST, Queue.SHARED: EVERYONES}


class VehicleNode(Node):
    """A node that knows the car. Its records reach nodes in the same process by a direct call."""

    def __init__(self, name: str, tunes: tuple[str, ...] = (), **node_options: Any) -> None:
        """`tunes` names the sections of the vehicle file whose gains this node acts on."""
        super().__init__(name, **node_options)
        self.read_along: dict[Any, str] = {}
        """For the event loop: subscriptions, each with the topic that it is read along with."""
        self.role = name  # the node itself may be renamed
        self.sent_ns = 0
        """When the message that it is taking was published."""
        self.shared = Shared.of(self.context)
        file = declare_option(self, "vehicle", "")
        if not file:
            raise InputError(f"the {name} node needs a vehicle. Add: --ros-args -p vehicle:=NAME_OR_FILE")
        self.hardware = declare_option(self, "hardware", "")
        self.emulated = declare_option(self, "emulate")
        self.simulated = self.emulated or self.hardware in SIMULATORS
        self.sim_clock = SimClock(self.get_namespace()) if self.simulated else None
        self.now: Callable[[], float] = self.sim_clock.now if self.sim_clock else time.monotonic
        """For watchdogs. Neither /clock nor the system time can move it."""
        loaded = load_car(file, declare_option(self, "vesc_config"))
        self.vehicle_file = VehicleParameters(self, loaded, name, tunes).vehicle
        self.vehicle = self.vehicle_file.believed()
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        # rclpy's logger inspects the stack, and the first inspection resolves every module's path. Left to the first
        # message, that can stall the node for long enough to trip a watchdog.
        inspect.stack()

    def destroy_node(self) -> None:
        if self.sim_clock:
            self.sim_clock.leave()
        super().destroy_node()

    def settle(self) -> None:
        """Lets the parts act on what they have taken."""
        if self.shared.scheduler.due:
            self.shared.scheduler.settle(self.now())

    def timer(self, period_s: float, callback: Callable[[], None]) -> Any:
        return self.create_timer(period_s, callback, clock=self._steady_clock)

    def every(self, period_s: float, callback: Callable[[], object]) -> None:
        """All that have one period share a timer, so that the process wakes once for them."""

        def call_all() -> None:
            for each in callbacks:
                each()
            self.settle()

        callbacks = self.shared.timers.setdefault(period_s, [])
        if not callbacks:
            self.timer(period_s, call_all)
        callbacks.append(callback)

    def frame(self, name: str) -> str:
        """Frames are global, so a car in a namespace prefixes its own."""
        return f"{self.get_namespace()}/{name}".lstrip("/")

    def warn(self, text: str) -> None:
        self.get_logger().warning(text, throttle_duration_sec=5.0)

    def advertise(self, message_type: type, topic: str, qos: QoSProfile = RELIABLE) -> Any:
        # Each default event callback is one more thing for the executor to wait on, at every message.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(message_type, topic, qos, event_callbacks=events)

    def subscribe(
        self, message_type: type, topic: str, callback: Callable[[Any], object], qos: QoSProfile = BEST_EFFORT
    ) -> Any:
        def take(message: Any) -> None:
            callback(message)
            self.settle()
            if self.sim_clock:
                self.sim_clock.note_arrival()

        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        return self.create_subscription(message_type, topic, take, qos, event_callbacks=events)

    def codec(self, topic: Topic) -> Codec:
        return codec_for(topic, self.frame(""))

    def sender(self, topic: Topic) -> Handler:
        """A function that sends a record. It is published only while somebody outside the process listens."""
        codec, channel = self.codec(topic), self.shared.channels[self.resolve_topic_name(topic.name)]
        publisher = self.advertise(codec.message_type, topic.name)
        if not topic.open:
            channel.close()

        unheard_until = 0.0

        def send(record: object, now: float) -> None:
            nonlocal unheard_until
            if now < unheard_until:
                pass
            elif publisher.get_subscription_count() <= len(channel.subscribed):
                unheard_until = now + STATUS_PERIOD_S  # asking takes as long as some parts' work
            else:
                message = codec.write(record)
                for listener in channel.subscribed:
                    listener.echoes.append(codec.read(message))
                publisher.publish(message)
            for listener in channel.listeners:
                if listener.node is not self:
                    listener.handler(record, now)

        return send

    def listen(self, topic: Topic, handler: Handler, queue: Queue = Queue.IN_ORDER, along: Topic | None = None) -> None:
        """Calls back with each record and the time of its arrival."""
        codec, listener = self.codec(topic), Listener(self, handler)

        def subscribe(qos: QoSProfile, echoes: deque[object], twin: deque[object] | None = None) -> Any:
            take = partial(self._take, topic.name, codec.read, handler, echoes, twin)
            subscription = self.subscribe(codec.message_type, topic.name, take, qos)
            if along:
                self.read_along[subscription] = along.name
            return subscription

        if queue in _QOS:
            channel = self.shared.channels[self.resolve_topic_name(topic.name)]
            channel.add(listener, partial(subscribe, _QOS[queue], listener.echoes))
            return
        # Only a reliable subscription is sure of a message, and only a best-effort one hears every publisher.
        reliable, best_effort = deque[object](maxlen=ECHOES), deque[object](maxlen=ECHOES)
        subscribe(RELIABLE, reliable, best_effort if queue is Queue.ONCE else None)
        subscribe(BEST_EFFORT, best_effort, reliable if queue is Queue.ONCE else None)
        if queue is Queue.LATCHED:
            self._when_latched(topic.name, partial(subscribe, LATCHED, deque()))

    def _take(
        self,
        topic: str,
        read: Callable[[Any], object],
        handler: Handler,
        echoes: deque[object],
        twin: deque[object] | None,
        message: Any,
    ) -> None:
        """`echoes` are records that the handler has had already. `twin` is that of the topic's other subscription."""
        try:
            record = read(message)
        except ValueError as error:
            self.warn(f"{topic} ignored: {error}")
            return
        if echoes and echoes[0] == record:
            echoes.popleft()
            return
        if echoes and (text := repr(record)) in (texts := [*map(repr, echoes)]):  # NaN equals nothing
            del echoes[texts.index(text)]
            return
        if twin is not None:
            twin.append(record)
        self.sent_ns = Arrival.sent_ns
        handler(record, self.now())
        self.sent_ns = 0

    def _when_latched(self, topic: str, subscribe: Callable[[], object]) -> None:
        """Asking for latched messages from the start would make every ordinary publisher warn of a mismatch."""
        name, waiting = self.resolve_topic_name(topic), [subscribe]

        def look() -> None:
            publishers = self.get_publishers_info_by_topic(name) if waiting and self.count_publishers(name) else ()
            if any(each.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for each in publishers):
                waiting.pop()()

        self.every(2 * STATUS_PERIOD_S, look)


class SupervisedNode(VehicleNode):
    """A node outside the wiring table that answers to the modes node."""

    def supervise(self, part: Part) -> None:
        self._reporter = HealthReporter(self.role, part, random.getrandbits(32))
        self._send_health = self.sender(HEALTH)
        self.listen(STATUS, self.on_status)
        self.every(STATUS_PERIOD_S, self.report_health)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._reporter.on_status(status)

    def report_health(self) -> None:
        if health := self._reporter.report(now := self.now()):
            self._send_health(health, now)
