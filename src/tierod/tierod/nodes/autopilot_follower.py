"""The follower that autopilot.conf starts, beside the stack's own."""

from tierod.autopilot.own_follower import NODE_NAME
from tierod.nodes.core.process import run_node
from tierod.nodes.follower import FollowerNode
from tierod.wiring.part import Handler
from tierod.wiring.spec import Take
from tierod.wiring.topics import DRIVE


class AutopilotFollowerNode(FollowerNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME)  # two that reported under one name would pass for a node that keeps restarting

    def receive(self, take: Take, handler: Handler) -> None:
        if take.topic is not DRIVE:  # the stack's own follower yields to this one, and both must not
            super().receive(take, handler)


def main() -> None:
    run_node(AutopilotFollowerNode)


if __name__ == "__main__":
    main()
