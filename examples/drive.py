"""Drives a gentle left bend for ten metres, and then goes silent, which stops the car."""

import math
from contextlib import suppress

import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node


class TenMetres(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("ten_metres")
        self.done = False
        self._start: tuple[float, float] | None = None
        self._drive = self.create_publisher(AckermannDriveStamped, "drive", 10)
        self.create_subscription(Odometry, "odom", self._on_odometry, 1)

    def _on_odometry(self, odometry: Odometry) -> None:
        here = (odometry.pose.pose.position.x, odometry.pose.pose.position.y)
        self._start = self._start or here
        distance_m, speed_mps = math.dist(self._start, here), odometry.twist.twist.linear.x
        self.get_logger().info(f"{distance_m:.1f} m at {speed_mps:.1f} m/s", throttle_duration_sec=1.0)
        if distance_m < 10:
            command = AckermannDriveStamped()
            command.drive.speed = 3.0
            command.drive.steering_angle = 0.05
            self._drive.publish(command)
        elif speed_mps == 0:
            self.get_logger().info(f"stopped after {distance_m:.1f} m")
            self.done = True


if __name__ == "__main__":
    rclpy.init()
    node = TenMetres()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        while not node.done:
            rclpy.spin_once(node)
