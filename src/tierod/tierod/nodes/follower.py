"""The follower node: it drives along whatever arrives on `path`."""

from tf2_msgs.msg import TFMessage

from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.part_node import PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import transform_message
from tierod.wiring.topics import POSE


class FollowerNode(PartNode):
    def __init__(self, role: str = "follower") -> None:
        super().__init__("follower")
        self.role = role
        navigator = declare_setting(self, "navigator", "pure_pursuit", "A built-in navigator, or module:Class.")
        self._map_frame = declare_setting(self, "map_frame", "map", "The frame of the fixes on pose.")
        self._map_pose = self.make_part(navigator or "pure_pursuit", self._map_frame).map_pose
        if declare_setting(self, "publish_map_tf", False, "True if no other node publishes map to odom."):
            self._tf = self.advertise(TFMessage, "/tf")
            self.part.watchers[POSE].append(self._publish_tf)
        self.connect()

    def _publish_tf(self, fix: object, now: float) -> None:
        if self._map_pose.watchdog.heard and self._tf.get_subscription_count():
            transform = transform_message(self._map_pose.odom_origin, self._map_frame, self.frame("odom"))
            self._tf.publish(TFMessage(transforms=[transform]))


def main() -> None:
    run_node(FollowerNode)


if __name__ == "__main__":
    main()
