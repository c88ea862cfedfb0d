"""Feeds a recorder from the running stack's topics."""

import os
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import Imu

from tierod.logs.driving_recorder import DrivingRecorder
from tierod.nodes.core.node import BEST_EFFORT
from tierod.nodes.core.process import spinning
from tierod.nodes.messages.standard import read_imu
from tierod.nodes.messages.twins import Twin
from tierod.records.hardware import ThrottleOutput
from tierod.records.reports import BrakeReport, SteeringReport, WheelSpeed

POLL_PERIOD_S = 0.1


def feed(recorder: DrivingRecorder, node: Node) -> None:
    def listen(record_type: type, topic: str, callback: Callable[[Any, float], None]) -> None:
        twin: Twin[Any] = Twin(record_type)
        node.create_subscription(twin.message_type, topic, lambda it: callback(twin.to_record(it), 0.0), BEST_EFFORT)

    listen(WheelSpeed, "wheel/speed", recorder.on_wheel_speed)
    listen(SteeringReport, "steering/report", recorder.on_steering)
    listen(BrakeReport, "brake/report", recorder.on_brake)
    listen(ThrottleOutput, "hardware/throttle_output", recorder.on_throttle)
    node.create_subscription(Imu, "imu/data", lambda message: recorder.on_imu(read_imu(message)), BEST_EFFORT)


def record(recorder: DrivingRecorder, namespace: str, keep_going: Callable[[], bool]) -> None:
    def make_node() -> Node:
        node = Node(f"tierod_record_{os.getpid()}", start_parameter_services=False)
        feed(recorder, node)
        node.create_timer(POLL_PERIOD_S, lambda: None)  # wakes the loop while the stack is silent
        return node

    with spinning(make_node, arguments=["--ros-args", "-r", f"__ns:=/{namespace.strip('/')}"]) as spin_once:
        while keep_going():
            spin_once()
