"""Turns the stack's plan into a launch description, for the launch files."""

from dataclasses import fields, replace
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from pydantic import BaseModel

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.stack.plan import StackOptions, default_vehicle, new_log_folder, node_environment, plan_nodes
from tierod.stack.start import node_arguments
from tierod.stack.supervisor import RESTART_DELAY_S
from tierod.vehicle.loading import load_vehicle

ARGUMENTS = {
    "vehicle": "A built-in vehicle's name, or a vehicle file.",
    "namespace": "For a second car.",
    "follower": "pure_pursuit, stanley, corridor or module:Class drives. Empty leaves that to you.",
    "speed": "The follower's speed in m/s.",
    "params_file": "A ROS parameter file for all the nodes.",
    "calibration_dir": "Where calibrations are kept, if not in ~/.local/share/tierod/calibrations.",
    "vesc_config": "An F1TENTH vesc.yaml, which overrides the vehicle file.",
    "joystick": "true drives by the topic joy. By default it is on with a VESC.",
    "autopilot": "false leaves out the autopilot button and its services.",
    "autopilot_conf": "Its file, if not autopilot.conf on a USB drive.",
    "autopilot_allow": "The only packages that it may start, with commas between.",
    "autopilot_keep": "Its nodes that run on after a stop, with commas between.",
    "single_process": "true runs the nodes in one process, to save memory.",
    "speech": "false keeps the car quiet.",
    "record": "true records everything from the start.",
    "jaus": "true takes JAUS messages over UDP.",
    "jaus_address": "HOST:PORT, if not 127.0.0.1:3794.",
    "log_dir": "For recordings and the autopilot's logs, if not ~/.local/share/tierod/logs.",
}
SIMULATION_ARGUMENTS = {
    "track": "random:SEED, challenge1:SEED, challenge2, straight, empty or a centre-line file.",
    "seed": "For the sensors' noise.",
    "real_time_factor": "Below 1, the simulation runs slower than the clock.",
    "network": "true lets other computers see the simulation.",
}
CAR_ARGUMENTS = {
    "hardware": "vesc or can. By default vesc for a vehicle with a servo, and otherwise can.",
    "port": "The device or CAN interface, if not the vehicle file's.",
    "emulate": "true emulates the device on a simulated car.",
    "track": "Where an emulated car drives.",
}
GAZEBO_ARGUMENTS = {
    "gui": "true opens Gazebo's window.",
    "camera": "false spares the camera's start-up and memory.",
    "rays": "builtin or gazebo: which casts the LiDARs' rays.",
    "gazebo_ros": "true starts Gazebo through gazebo_ros, for its plugins.",
}


class _Arguments(BaseModel):
    launch: StackOptions


def launch_description(defaults: StackOptions) -> LaunchDescription:
    offered = ARGUMENTS | (SIMULATION_ARGUMENTS if defaults.simulated else CAR_ARGUMENTS)
    offered |= GAZEBO_ARGUMENTS if defaults.hardware == "gazebo" else {}

    def nodes(context: Any) -> list[Node]:
        given = {name: LaunchConfiguration(name).perform(context) for name in offered}
        values = {option.name: given.get(option.name) or getattr(defaults, option.name) for option in fields(defaults)}
        options = parse_model(_Arguments, {"launch": values}, "ros2 launch").launch
        options = replace(options, follower=given["follower"], log_dir=new_log_folder(options.log_dir))
        return _node_actions(options if defaults.simulated else _real_car(options))

    arguments = []
    for name, description in offered.items():
        default = getattr(defaults, name)
        text = "" if default is None else str(default).lower() if isinstance(default, bool) else str(default)
        arguments.append(DeclareLaunchArgument(name, default_value=text, description=description))
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def _real_car(options: StackOptions) -> StackOptions:
    if not (options.vehicle or options.vesc_config or options.hardware == "vesc"):
        raise InputError(
            "a real car needs its description. Add vehicle:=FILE, or vesc_config:=FILE for an F1TENTH car."
        )
    vehicle = options.vehicle or default_vehicle("vesc")
    usual = "vesc" if load_vehicle(vehicle).steering.type == "servo" else "can"
    return replace(options, vehicle=vehicle, hardware=options.hardware or usual)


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
            on_exit=Shutdown() if node.vital else None,
        )
        for node in plan_nodes(options)
    ]
