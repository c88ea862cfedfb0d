"""What the nodes of one process share: direct calls in place of topics, and timers."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from tierod.records.hardware import Actuation, Sensors
from tierod.wiring.part import Handler, Scheduler

ECHOES = 100


@dataclass
class Listener:
    """One node's ear on one topic."""

    node: Any
    handler: Handler
    subscription: Any = None
    """None once the topic is known to come only from this process."""
    echoes: deque[object] = field(default_factory=lambda: deque(maxlen=ECHOES))
    """Records that this process has published, and that the subscription is yet to bring back."""


class Channel:
    """One topic, by its name after remapping."""

    def __init__(self) -> None:
        self.listeners: list[Listener] = []
        self.subscribed: list[Listener] = []
        self._closed = False

    def add(self, listener: Listener, subscribe: Callable[[], Any]) -> None:
        self.listeners.append(listener)
        if not self._closed:
            listener.subscription = subscribe()
            self.subscribed.append(listener)

    def close(self) -> None:
        """Its one publisher is in this process, so nobody here needs to subscribe."""
        self._closed = True
        while self.subscribed:
            listener = self.subscribed.pop()
            listener.node.read_along.pop(listener.subscription, None)
            listener.node.destroy_subscription(listener.subscription)


class DirectLink:
    """Takes the socket's place when the simulator and the bridge share a process."""

    def __init__(self) -> None:
        self.on_reading: Callable[[], None] | None = None
        """Set by the bridge."""
        self._sensors: Sensors | None = None
        self._actuation: Actuation | None = None

    def send(self, sensors: Sensors, now: float) -> None:
        assert self.on_reading
        self._sensors = sensors
        self.on_reading()

    def read(self, timeout_s: float) -> Sensors | None:
        return self._sensors

    def write(self, actuation: Actuation) -> None:
        self._actuation = actuation

    def receive(self) -> Actuation | None:
        actuation, self._actuation = self._actuation, None
        return actuation

    def close(self) -> None:
        self._actuation = None


class Shared:
    """There is one for each ROS context."""

    def __init__(self) -> None:
        self.channels: dict[str, Channel] = defaultdict(Channel)
        self.links: dict[str, DirectLink] = {}
        """By namespace, of the simulators in this process."""
        self.scheduler = Scheduler()
        self.timers: dict[float, list[Callable[[], object]]] = {}

    @staticmethod
    def of(context: Any) -> "Shared":
        shared: Shared = vars(context).setdefault("tierod_shared", Shared())
        return shared
