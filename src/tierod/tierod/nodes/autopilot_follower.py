"""The follower that autopilot.conf starts, beside the stack's own."""

from tierod.autopilot.own_follower import NODE_NAME
from tierod.nodes.core.process import run_node
from tierod.nodes.follower import FollowerNode
from tierod.safety.health import Part


class AutopilotFollowerNode(FollowerNode):
    def supervise(self, part: Part) -> None:
        self.role = NODE_NAME  # two that reported under one name would pass for a node that keeps restarting
        super().supervise(part)


def main() -> None:
    run_node(AutopilotFollowerNode)


if __name__ == "__main__":
    main()
