"""`tierod sim`: one simulated run."""

import time
from enum import Enum
from pathlib import Path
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
    VescConfigOption,
)
from tierod.processes.interrupts import StopRequest


class Physics(str, Enum):
    builtin = "builtin"
    gazebo = "gazebo"


class Device(str, Enum):
    vesc = "vesc"
    can = "can"


class Runtime(str, Enum):
    lockstep = "lockstep"
    ros = "ros"


def sim(
    context: typer.Context,
    vehicle: VehicleOption = "ecocar",
    track: TrackOption = "random:1",
    physics: Annotated[Physics, typer.Option(help="What moves the car.")] = Physics.builtin,
    rays: Annotated[
        Physics | None, typer.Option(help="What casts the LiDARs' rays.  [default: the same as --physics]")
    ] = None,
    runtime: Annotated[Runtime, typer.Option(help="One fast loop, or ROS 2 nodes in real time.")] = Runtime.lockstep,
    follower: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="pure_pursuit, stanley, corridor, circles, ramp_steer, pedal_runs or module:Class."
        ),
    ] = "pure_pursuit",
    speed: SpeedOption = None,
    laps: Annotated[int | None, typer.Option(metavar="N", help="[default: 1, or all that fit the duration]")] = None,
    duration: Annotated[float | None, typer.Option(metavar="S", help="End after so many simulated seconds.")] = None,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="NAME@SECONDS", help="Such as rack_jam@10. Repeatable.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the vehicle file. Repeatable."),
    ] = None,
    seed: SeedOption = 0,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: runs/DATE-TIME]")] = None,
    real_time_factor: RealTimeFactorOption = 1.0,
    gui: GuiOption = False,
    convoy: ConvoyOption = False,
    hardware: Annotated[
        Device | None,
        typer.Option(help="Drive through this driver and an emulator of its device. Takes --runtime ros."),
    ] = None,
    vesc_config: VescConfigOption = "",
) -> None:
    """Drive a simulated car, and write a report, a summary, a trace and a log of its sensors."""
    with StopRequest(final=True) as stop:
        from tierod.toolchain.compiled import use_compiled

        if runtime is Runtime.lockstep and physics is Physics.builtin:
            use_compiled()
        from tierod.cli.progress import print_summary, run_progress
        from tierod.control.navigation import MANOEUVRES
        from tierod.sim.convoy_referee import referee_for
        from tierod.sim.run import run_in_lockstep
        from tierod.sim.scenario import RunSetup, Scenario
        from tierod.stack.plan import StackOptions, check_options
        from tierod.toolchain.ros import require_ros

        if follower in MANOEUVRES and getattr(context.get_parameter_source("track"), "name", "") == "DEFAULT":
            track = "empty"
        scenario = Scenario(
            vehicle=vehicle,
            track=track,
            physics=physics.value,
            runtime=runtime.value,
            follower=follower,
            speed=speed,
            laps=laps,
            duration=duration,
            seed=seed,
            gui=gui,
            fault=tuple(fault or ()),
            convoy=convoy,
            hardware=hardware.value if hardware else "",
            vesc_config=vesc_config,
            set=tuple(assignments or ()),
            rays=rays.value if rays else "",
        )
        setup = RunSetup(scenario)
        options = StackOptions(
            vehicle=vehicle,
            track=track,
            follower=follower,
            speed=speed,
            seed=seed,
            real_time_factor=real_time_factor,
            hardware=scenario.hardware or ("gazebo" if physics is Physics.gazebo else "sim"),
            emulate=bool(hardware),
            vesc_config=vesc_config,
            autopilot=False,
            speech=False,
            joystick=False,
            gui=gui,
            rays=scenario.rays,
            camera=False,
            convoy=convoy,
            set=scenario.set,
        )
        check_options(options)
        if runtime is Runtime.ros:
            require_ros()
        out = out or _new_run_folder()
        referee = referee_for(setup, out)
        with run_progress(referee, stop) as keep_going:
            if runtime is Runtime.ros:
                from tierod.nodes.simulation.refereed_run import run_on_ros

                run_on_ros(options, referee, keep_going)
            else:
                run_in_lockstep(setup, referee, keep_going)
        summary = referee.finish()
        print_summary(summary, out)
    raise typer.Exit(0 if summary.completed else 1)


def _new_run_folder() -> Path:
    folder = first = Path("runs", time.strftime("%Y-%m-%d-%H%M%S"))
    number = 1
    while folder.exists():
        number += 1
        folder = first.with_name(f"{first.name}-{number}")
    return folder
