"""The speech node: it says what arrives on `speak`, and what the people in the car need to know."""

import time

from std_msgs.msg import String

from tierod.autopilot.announcer import BRAKING, Announcer
from tierod.autopilot.speaker import Speaker, Urgency, plain_text
from tierod.nodes.core.node import BEST_EFFORT, VehicleNode
from tierod.nodes.core.process import run_node
from tierod.records.commands import BrakeCommand
from tierod.records.status import VehicleStatus
from tierod.wiring import topics
from tierod.wiring.spec import Queue


class SpeechNode(VehicleNode):
    """It keeps steady time even in a simulation, as sound does, so the simulator never waits for it."""

    def __init__(self) -> None:
        super().__init__("speech")
        self._announcer = Announcer()
        self._speaker = Speaker(lambda reason: self.get_logger().warning(reason))
        self._hears_the_brake = False
        self.listen(topics.STATUS, self._on_status, Queue.NEWEST)
        self.subscribe(String, "speak", lambda text: self._speaker.say(text.data), BEST_EFFORT)
        self.subscribe(String, "speak/urgent", lambda text: self._announce(text.data, Urgency.URGENT), BEST_EFFORT)

    def destroy_node(self) -> None:
        self._speaker.close()
        super().destroy_node()

    def _on_status(self, status: VehicleStatus, now: float) -> None:
        for phrase in self._announcer.on_status(status, time.monotonic()):
            self._announce(phrase, Urgency.URGENT)
        if self._announcer.may_brake and not self._hears_the_brake:  # until then, spare the 50 messages a second
            self._hears_the_brake = True
            self.listen(topics.BRAKE_COMMAND, self._on_brake, Queue.NEWEST)

    def _on_brake(self, command: BrakeCommand, now: float) -> None:
        if self._announcer.on_brake(command, time.monotonic()):
            self._announce(BRAKING, Urgency.AT_ONCE)

    def _announce(self, text: str, urgency: Urgency) -> None:
        self._speaker.say(text, urgency)
        self.get_logger().info(f"says: {plain_text(text)}")


def main() -> None:
    run_node(SpeechNode)


if __name__ == "__main__":
    main()
