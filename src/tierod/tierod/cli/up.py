"""`tierod up`: runs the nodes until stopped."""

import sys
import time
from typing import Annotated

import typer

from tierod.cli.options import (
    ConvoyOption,
    GuiOption,
    RealTimeFactorOption,
    SeedOption,
    SpeedOption,
    TrackOption,
    VehicleOption,
)
from tierod.errors import InputError
from tierod.processes.interrupts import StopRequest

GLANCE_S = 0.05


def up(
    vehicle: VehicleOption = "ecocar",
    hardware: Annotated[str, typer.Option(metavar="KIND", help="What the bridge talks to: sim or gazebo.")] = "sim",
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
    camera: Annotated[bool, typer.Option(help="In Gazebo, offer the camera's images.")] = True,
    convoy: ConvoyOption = False,
) -> None:
    """Run the nodes until stopped, for your own navigation to drive."""
    with StopRequest(final=True) as stop:
        from tierod.processes.group import ProcessGroup
        from tierod.stack.plan import SIMULATOR, StackOptions, plan_nodes
        from tierod.stack.start import describe_exit, start_nodes
        from tierod.toolchain.ros import require_ros

        options = StackOptions(
            vehicle=vehicle,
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
            convoy=convoy,
        )
        nodes = plan_nodes(options)
        require_ros()
        with ProcessGroup(log_dir=None) as group:
            start_nodes(group, nodes, options)
            print(f"Starting {len(nodes)} nodes. Ctrl-C stops them.", flush=True)
            while not stop.requested:
                time.sleep(GLANCE_S)
                for name, status in group.exited().items():
                    print(f"tierod: {describe_exit(name, status)}", file=sys.stderr, flush=True)
                    # After any other loss the rest stay up, to stop the car and to say why.
                    if status == InputError.exit_status:
                        raise typer.Exit(status)
                    if name == SIMULATOR:
                        raise typer.Exit(1)
