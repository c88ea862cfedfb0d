"""Turns the stack's plan into a launch description, for the launch files."""

from dataclasses import fields, replace
from functools import partial
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from pydantic import BaseModel

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.stack.options import IN_SIMULATION, ON_A_CAR, OPTIONS, StackOptions
from tierod.stack.plan import NodePlan, default_vehicle, new_log_folder, node_arguments, node_environment, plan_nodes
from tierod.stack.supervisor import RESTART_DELAY_S
from tierod.vehicle.loading import load_vehicle

# A real car that names no hardware gets the driver that suits its steering.
USUAL_DRIVERS = {"servo": "vesc", "stepper": "can", "torque": "can"}


class _Arguments(BaseModel):
    launch: StackOptions


def launch_description(defaults: StackOptions) -> LaunchDescription:
    places = ("", IN_SIMULATION, defaults.hardware) if defaults.simulated else ("", ON_A_CAR)
    offered = {name: option for name, option in OPTIONS.items() if option.where in places}

    def nodes(context: Any) -> list[Node]:
        given = {name: LaunchConfiguration(name).perform(context) for name in offered}
        values = {option.name: given.get(option.name) or getattr(defaults, option.name) for option in fields(defaults)}
        options = parse_model(_Arguments, {"launch": values}, "ros2 launch").launch
        options = replace(options, follower=given["follower"], log_dir=new_log_folder(options.log_dir))
        return _node_actions(options if defaults.simulated else _real_car(options))

    arguments = []
    for name, option in offered.items():
        default = getattr(defaults, name)
        text = "" if default is None else str(default).lower() if isinstance(default, bool) else str(default)
        arguments.append(DeclareLaunchArgument(name, default_value=text, description=option.help))
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def _real_car(options: StackOptions) -> StackOptions:
    small_car = default_vehicle(USUAL_DRIVERS["servo"])
    if not (options.vehicle or options.vesc_config or options.hardware == USUAL_DRIVERS["servo"]):
        raise InputError(
            "a real car needs its description. Add vehicle:=FILE, or vesc_config:=FILE for an F1TENTH car."
        )
    vehicle = options.vehicle or small_car
    hardware = options.hardware or USUAL_DRIVERS[load_vehicle(vehicle).steering.type]
    return replace(options, vehicle=vehicle, hardware=hardware)


def _on_exit(node: NodePlan, event: Any, context: Any) -> Shutdown | None:
    """As `tierod up` does. Starting it again would only repeat the complaint."""
    if event.returncode == InputError.exit_status and not context.is_shutdown:
        raise InputError(f"the {node.label} node cannot start, for the reason that it gives above.")
    return Shutdown() if node.vital else None


def _node_actions(options: StackOptions) -> list[Node]:
    return [
        Node(
            package="tierod",
            executable=node.name,
            exec_name=node.label,
            arguments=node_arguments(node, options),
            additional_env=node_environment(options),
            output="both",
            respawn=node.restarted,
            respawn_delay=RESTART_DELAY_S,
            # Ctrl-C must wait until the node has loaded, or Python answers it with a traceback.
            prefix="env --block-signal=INT",
            on_exit=partial(_on_exit, node),
        )
        for node in plan_nodes(options)
    ]
