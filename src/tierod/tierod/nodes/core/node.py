"""What every tierod node has: the vehicle, a steady clock, and topics that carry records."""

import inspect
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClock
from tierod.nodes.core.parameters import VehicleParameters, declare_setting
from tierod.nodes.messages.twins import Twin
from tierod.records.hardware import SIMULATORS
from tierod.records.status import STATUS_PERIOD_S, Health, VehicleStatus
from tierod.safety.health import HealthReporter, Part
from tierod.vehicle.loading import load_car

R = TypeVar("R")

# A reliable publisher and a best-effort subscriber each match whatever is at the other end.
RELIABLE = QoSProfile(depth=10)
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def _noting_arrival(clock: SimClock, callback: Callable[[Any], object], message: Any) -> None:
    callback(message)
    clock.note_arrival()


class VehicleNode(Node):
    def __init__(self, name: str, tunes: tuple[str, ...] = (), **node_options: Any) -> None:
        """`tunes` names the sections of the vehicle file whose gains this node acts on."""
        super().__init__(name, **node_options)
        self.read_along: dict[Any, str] = {}
        """For the event loop: subscriptions, each with the topic that it is read along with."""
        self.role = name  # the node itself may be renamed
        file = declare_setting(self, "vehicle", "", "A built-in vehicle's name, or a vehicle file.")
        if not file:
            raise InputError(f"the {name} node needs a vehicle. Add: --ros-args -p vehicle:=NAME_OR_FILE")
        self.hardware = declare_setting(self, "hardware", "", "What the bridge talks to.")
        self.emulated = declare_setting(self, "emulate", False, "The device is an emulator on a simulated car.")
        self.simulated = self.emulated or self.hardware in SIMULATORS
        self.sim_clock = SimClock(self.get_namespace()) if self.simulated else None
        self._now = self.sim_clock.now if self.sim_clock else time.monotonic
        vesc_config = declare_setting(
            self, "vesc_config", "", "An F1TENTH vesc.yaml, which overrides the vehicle file."
        )
        self.vehicle = VehicleParameters(self, load_car(file, vesc_config), tunes).vehicle
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        # rclpy's logger inspects the stack, and the first inspection resolves every module's path. Left to the first
        # message, that can stall the node for long enough to trip a watchdog.
        inspect.stack()

    def now(self) -> float:
        """For watchdogs. Neither /clock nor the system time can move it."""
        return self._now()

    def destroy_node(self) -> None:
        if self.sim_clock:
            self.sim_clock.leave()
        super().destroy_node()

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        return self.create_timer(period_s, callback, clock=self._steady_clock)

    def frame(self, name: str) -> str:
        """Frames are global, so a car in a namespace prefixes its own."""
        return f"{self.get_namespace()}/{name}".lstrip("/")

    def advertise(self, message_type: type, topic: str, qos: QoSProfile = RELIABLE) -> Any:
        # Each default event callback is one more thing for the executor to wait on, at every message.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(message_type, topic, qos, event_callbacks=events)

    def subscribe(
        self,
        message_type: type,
        topic: str,
        callback: Callable[[Any], object],
        qos: QoSProfile = BEST_EFFORT,
        along: str = "",
    ) -> None:
        """`along` is for a topic that need not wake the node: it is read just before each message of that one."""
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        if self.sim_clock:
            callback = partial(_noting_arrival, self.sim_clock, callback)
        subscription = self.create_subscription(message_type, topic, callback, qos, event_callbacks=events)
        if along:
            self.read_along[subscription] = along

    def subscribe_surely(self, message_type: type, topic: str, callback: Callable[[Any], object]) -> None:
        """For a message that may be sent only once, even before this node started. It may arrive more than once."""
        self.subscribe(message_type, topic, callback, RELIABLE)
        self.subscribe(message_type, topic, callback, BEST_EFFORT)

        # Asking for latched messages from the start would make every ordinary publisher warn of a mismatch.
        def look_for_latched() -> None:
            publishers = self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
            if any(each.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for each in publishers):
                self.subscribe(message_type, topic, callback, LATCHED)
                timer.cancel()

        timer = self.every(2 * STATUS_PERIOD_S, look_for_latched)

    def sender(self, record_type: type[R], topic: str) -> Callable[[R | None], None]:
        """A function that publishes a record, and does nothing with None."""
        twin = Twin(record_type)
        publisher = self.advertise(twin.message_type, topic)
        message = twin.message_type()  # making one takes longer than filling it

        def send(record: R | None) -> None:
            if record is not None:
                publisher.publish(twin.fill(message, record))

        return send

    def listen(
        self,
        record_type: type[R],
        topic: str,
        callback: Callable[[R, float], object],
        qos: QoSProfile = BEST_EFFORT,
        along: str = "",
    ) -> None:
        """Calls back with each record and the time of its arrival."""
        twin = Twin(record_type)
        self.subscribe(
            twin.message_type, topic, lambda message: callback(twin.to_record(message), self.now()), qos, along
        )


class SupervisedNode(VehicleNode):
    """A node that answers to the modes node."""

    def supervise(self, part: Part) -> None:
        self._reporter = HealthReporter(self.role, part, random.getrandbits(32))
        self._send_health = self.sender(Health, "health")
        self.listen(VehicleStatus, "vehicle/status", self.on_status)
        self.every(STATUS_PERIOD_S, self.report_health)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._reporter.on_status(status)

    def report_health(self) -> None:
        self._send_health(self._reporter.report(self.now()))
