"""Feeds a recorder from the running stack's topics."""

import os
from collections.abc import Callable

from rclpy.node import Node

from tierod.logs.driving_recorder import DrivingRecorder
from tierod.nodes.core.node import BEST_EFFORT
from tierod.nodes.core.process import spinning
from tierod.nodes.messages.codecs import codec_for
from tierod.wiring import topics
from tierod.wiring.part import Handler

POLL_PERIOD_S = 0.1


def feed(recorder: DrivingRecorder, node: Node) -> None:
    def listen(topic: topics.Topic, handler: Handler) -> None:
        codec = codec_for(topic)
        node.create_subscription(codec.message_type, topic.name, lambda it: handler(codec.read(it), 0.0), BEST_EFFORT)

    listen(topics.WHEEL_SPEED, recorder.on_wheel_speed)
    listen(topics.STEERING_REPORT, recorder.on_steering)
    listen(topics.BRAKE_REPORT, recorder.on_brake)
    listen(topics.THROTTLE_OUTPUT, recorder.on_throttle)
    listen(topics.IMU, lambda sample, now: recorder.on_imu(sample))


def record(recorder: DrivingRecorder, namespace: str, keep_going: Callable[[], bool]) -> None:
    def make_node() -> Node:
        node = Node(f"tierod_record_{os.getpid()}", start_parameter_services=False)
        feed(recorder, node)
        node.create_timer(POLL_PERIOD_S, lambda: None)  # wakes the loop while the stack is silent
        return node

    with spinning(make_node, arguments=["--ros-args", "-r", f"__ns:=/{namespace.strip('/')}"]) as spin_once:
        while keep_going():
            spin_once()
