"""The gate node."""

from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.part_node import PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.codecs import STAMPED_TWIST, Codec
from tierod.wiring.topics import CMD_VEL, Topic


class GateNode(PartNode):
    def __init__(self) -> None:
        super().__init__("gate")
        self._stamped = declare_setting(self, "stamped_cmd_vel", False, "cmd_vel is a TwistStamped, not a Twist.")
        self.make_part()
        self.connect()

    def codec(self, topic: Topic) -> Codec:
        return STAMPED_TWIST if topic is CMD_VEL and self._stamped else super().codec(topic)


def main() -> None:
    run_node(GateNode, urgent=True)


if __name__ == "__main__":
    main()
