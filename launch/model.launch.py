"""The car alone in Gazebo, on an endless plain: `ros2 launch tierod model.launch.py gui:=true`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(hardware="gazebo", track="empty"))
