"""The stack on the built-in simulator: `ros2 launch tierod sim.launch.py track:=empty`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(hardware="sim"))
