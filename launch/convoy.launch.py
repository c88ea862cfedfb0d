"""Two cars in the namespaces leader and follower: `ros2 launch tierod convoy.launch.py`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(vehicle="zamboni", track="rink", follower="pure_pursuit", convoy=True))
