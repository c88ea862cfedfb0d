"""Tells a recorder in what order a node took its messages, which no recording of those messages can show."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from tierod_msgs.msg import Journal

from tierod.nodes.core.node import VehicleNode
from tierod.wiring.snapshot import JOURNAL_TOPIC

PERIOD_S = 0.5
EARLY_MESSAGES = 20
KEPT = QoSProfile(depth=EARLY_MESSAGES, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class JournalPublisher:
    """It keeps its first seconds for a late recorder. After those, it notes nothing unless somebody listens."""

    def __init__(self, node: VehicleNode) -> None:
        self._node, self._publisher = node, node.advertise(Journal, JOURNAL_TOPIC, KEPT)
        self._names: list[str] = []
        self._entries: list[tuple[int, int, float, int]] | None = []
        self._periods = 0
        node.every(PERIOD_S, self._publish)

    def noting(self, name: str, step: Callable[..., object]) -> Callable[..., object]:
        """The step's last argument is the time."""
        index = len(self._names)
        self._names.append(name)

        def noted(*arguments: Any) -> object:
            if self._entries is not None:
                self._entries.append((index, time.time_ns(), arguments[-1], self._node.sent_ns))
                self._node.sent_ns = 0
            return step(*arguments)

        return noted

    def _publish(self) -> None:
        self._periods += 1
        wanted = self._periods < EARLY_MESSAGES or self._publisher.get_subscription_count()
        entries, self._entries = self._entries, [] if wanted else None
        if entries:
            message = Journal(part=self._node.role, names=self._names)
            message.steps, message.began_ns, message.now_s, message.sent_ns = map(list, zip(*entries, strict=True))
            self._publisher.publish(message)
