"""Turns the stack's plan into a launch description, for the launch files."""

from dataclasses import fields, replace
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from pydantic import BaseModel

from tierod.files.models import parse_model
from tierod.stack.plan import SIMULATOR, StackOptions, network_environment, plan_nodes

ARGUMENTS = {
    "vehicle": "A built-in vehicle's name, or a vehicle file.",
    "track": "random:SEED, challenge1:SEED, challenge2, straight, empty or a centre-line file.",
    "namespace": "For a second car.",
    "follower": "pure_pursuit, stanley, corridor or module:Class drives. Empty leaves that to you.",
    "speed": "The follower's speed in m/s.",
    "seed": "For the sensors' noise.",
    "real_time_factor": "Below 1, the simulation runs slower than the clock.",
    "params_file": "A ROS parameter file for all the nodes.",
    "calibration_dir": "Where calibrations are kept, if not in ~/.local/share/tierod/calibrations.",
    "network": "true lets other computers see the simulation.",
}


GAZEBO_ARGUMENTS = {
    "gui": "true opens Gazebo's window.",
    "camera": "false spares the camera's start-up and memory.",
    "gazebo_ros": "true starts Gazebo through gazebo_ros, for its plugins.",
}


class _Arguments(BaseModel):
    launch: StackOptions


def launch_description(defaults: StackOptions) -> LaunchDescription:
    offered = ARGUMENTS | (GAZEBO_ARGUMENTS if defaults.hardware == "gazebo" else {})

    def nodes(context: Any) -> list[Node]:
        given = {name: LaunchConfiguration(name).perform(context) for name in offered}
        values = {option.name: given.get(option.name) or getattr(defaults, option.name) for option in fields(defaults)}
        options = parse_model(_Arguments, {"launch": values}, "ros2 launch").launch
        return _node_actions(replace(options, follower=given["follower"]))

    arguments = []
    for name, description in offered.items():
        default = getattr(defaults, name)
        text = "" if default is None else str(default).lower() if isinstance(default, bool) else str(default)
        arguments.append(DeclareLaunchArgument(name, default_value=text, description=description))
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def _node_actions(options: StackOptions) -> list[Node]:
    return [
        Node(
            package="tierod",
            executable=node.name,
            exec_name=node.label,
            namespace=node.namespace(options).lstrip("/") or None,
            parameters=[
                *filter(None, [options.params_file]),
                {name: ParameterValue(value, value_type=type(value)) for name, value in node.parameters.items()},
            ],
            additional_env={"OPENBLAS_NUM_THREADS": "1", **network_environment(options)},
            output="screen",
            # Ctrl-C must wait until the node has loaded, or Python answers it with a traceback.
            prefix="env --block-signal=INT",
            on_exit=Shutdown() if node.name == SIMULATOR else None,
        )
        for node in plan_nodes(options)
    ]
