"""What the nodes of one process share: direct calls in place of topics, and timers."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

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


class Shared:
    """There is one for each ROS context."""

    def __init__(self) -> None:
        self.channels: dict[str, Channel] = defaultdict(Channel)
        self.scheduler = Scheduler()
        self.timers: dict[float, list[Callable[[], object]]] = {}

    @staticmethod
    def of(context: Any) -> "Shared":
        shared: Shared = vars(context).setdefault("tierod_shared", Shared())
        return shared
