"""The stack in Gazebo, on any track: `ros2 launch tierod gazebo.launch.py gui:=true`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(hardware="gazebo", track="random:1"))
