"""The stack on a real car: `ros2 launch tierod car.launch.py vehicle:=my_car.yaml`."""

from launch import LaunchDescription

from tierod.stack.launching import launch_description
from tierod.stack.options import StackOptions


def generate_launch_description() -> LaunchDescription:
    return launch_description(StackOptions(vehicle="", hardware="", track="empty"))
