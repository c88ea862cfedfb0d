import rclpy
from std_msgs.msg import String

from support.processes import wait_until
from support.ros_stack import new_namespace
from tierod.nodes.core.node import EVERYONES
from tierod.nodes.core.process import spinning


def test_a_topic_that_every_node_writes_is_read_faster_than_one_message_a_round():
    heard, publishers = [], []

    def make_node():
        node = rclpy.create_node("listener", namespace=new_namespace())
        node.create_subscription(String, "health", lambda message: heard.append(message), EVERYONES)
        publishers.append(node.create_publisher(String, "health", EVERYONES))
        return node

    with spinning(make_node, arguments=[]) as spin_once:
        wait_until(publishers[0].get_subscription_count)
        for _ in range(10):
            for _ in range(8):
                publishers[0].publish(String())
            spin_once()
    assert len(heard) > 40
