"""A straight with three boxes, in Gazebo: `ros2 launch tierod challenge2.launch.py gui:=true`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(hardware="gazebo", track="challenge2"))
