"""`tierod up`: runs the nodes until stopped."""

import os
from typing import Annotated

import typer

from tierod.cli.options import (
    ConvoyOption,
    GuiOption,
    RealTimeFactorOption,
    SeedOption,
    SpeedOption,
    TrackOption,
    VescConfigOption,
)
from tierod.processes.interrupts import StopRequest


def up(
    vehicle: Annotated[
        str,
        typer.Option(
            metavar="NAME|FILE",
            help="ecocar, f1tenth, suv, zamboni or a vehicle file.  [default: ecocar; f1tenth with a VESC]",
        ),
    ] = "",
    hardware: Annotated[
        str, typer.Option(metavar="KIND", help="What the bridge talks to: sim, gazebo, vesc or can.")
    ] = "sim",
    port: Annotated[
        str, typer.Option(metavar="DEVICE", help="Such as /dev/ttyACM0 or can0.  [default: from the vehicle file]")
    ] = "",
    vesc_config: VescConfigOption = "",
    emulate: Annotated[
        bool, typer.Option("--emulate", help="Emulate the VESC or CAN board on a simulated car.")
    ] = False,
    track: TrackOption = "random:1",
    namespace: Annotated[str, typer.Option(metavar="NAME", help="For a second car.")] = "",
    follower: Annotated[
        str, typer.Option(metavar="NAME", help="Drive the track with pure_pursuit, stanley, corridor or module:Class.")
    ] = "",
    speed: SpeedOption = None,
    seed: SeedOption = 0,
    real_time_factor: RealTimeFactorOption = 1.0,
    params_file: Annotated[str, typer.Option(metavar="FILE", help="A ROS parameter file for all the nodes.")] = "",
    calibration_dir: Annotated[
        str, typer.Option(metavar="DIR", help="[default: ~/.local/share/tierod/calibrations]")
    ] = "",
    network: Annotated[bool, typer.Option("--network", help="Let other computers see a simulation.")] = False,
    gui: GuiOption = False,
    rays: Annotated[
        str, typer.Option(metavar="KIND", help="In Gazebo, builtin casts the LiDARs' rays much faster.")
    ] = "",
    camera: Annotated[bool, typer.Option(help="In Gazebo, offer the camera's images.")] = True,
    convoy: ConvoyOption = False,
    single_process: Annotated[
        bool, typer.Option("--single-process", help="One process for the nodes, to save memory.")
    ] = False,
    joystick: Annotated[bool | None, typer.Option(help="Drive by the topic joy.  [default: with a VESC]")] = None,
    autopilot: Annotated[bool, typer.Option(help="Offer the autopilot button and its services.")] = True,
    autopilot_conf: Annotated[str, typer.Option(metavar="FILE", help="[default: autopilot.conf on a USB drive]")] = "",
    autopilot_allow: Annotated[
        str,
        typer.Option(metavar="PATTERNS", help="The only packages that autopilot.conf may start, with commas between."),
    ] = "",
    autopilot_keep: Annotated[str, typer.Option(metavar="PATTERNS", help="Its nodes that run on after a stop.")] = "",
    speech: Annotated[bool, typer.Option(help="Speak warnings, and the topic speak.")] = True,
    record: Annotated[bool, typer.Option("--record", help="Record everything from the start.")] = False,
    jaus: Annotated[bool, typer.Option("--jaus", help="Take JAUS messages over UDP.")] = False,
    jaus_address: Annotated[str, typer.Option(metavar="HOST:PORT", help="[default: 127.0.0.1:3794]")] = "",
    log_dir: Annotated[
        str, typer.Option(metavar="DIR", help="For logs and recordings.  [default: ~/.local/share/tierod/logs]")
    ] = "",
) -> None:
    """Run the nodes until stopped, for your own navigation to drive."""
    with StopRequest(final=True) as stop:
        from tierod.stack.plan import StackOptions, default_vehicle, new_log_folder, node_environment, plan_nodes
        from tierod.stack.start import as_process
        from tierod.stack.supervisor import hand_over
        from tierod.toolchain.ros import require_ros

        options = StackOptions(
            vehicle=vehicle or default_vehicle(hardware),
            hardware=hardware,
            track=track,
            namespace=namespace,
            follower=follower,
            speed=speed,
            seed=seed,
            real_time_factor=real_time_factor,
            params_file=params_file,
            calibration_dir=calibration_dir,
            network=network,
            gui=gui,
            camera=camera,
            rays=rays,
            convoy=convoy,
            port=port,
            vesc_config=vesc_config,
            emulate=emulate,
            joystick=joystick,
            autopilot=autopilot,
            autopilot_conf=autopilot_conf,
            autopilot_allow=autopilot_allow,
            autopilot_keep=autopilot_keep,
            speech=speech,
            single_process=single_process,
            record=record,
            jaus=jaus,
            jaus_address=jaus_address,
            log_dir=new_log_folder(log_dir),
        )
        nodes = plan_nodes(options)
        require_ros()
        environment = {**os.environ, **node_environment(options)}
        hand_over([as_process(node, options) for node in nodes], environment, options.log_dir, stop)
