"""`tierod sim`: one simulated run."""

import time
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from tierod.cli.options import start_option
from tierod.processes.interrupts import StopRequest


class Runtime(str, Enum):
    lockstep = "lockstep"
    ros = "ros"


def sim(
    context: typer.Context,
    vehicle: str = start_option("vehicle"),
    track: str = start_option("track"),
    physics: Annotated[str, typer.Option(metavar="KIND", help="What moves the car: builtin or gazebo.")] = "builtin",
    rays: str = start_option("rays"),
    runtime: Annotated[Runtime, typer.Option(help="One fast loop, or ROS 2 nodes in real time.")] = Runtime.lockstep,
    follower: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="pure_pursuit, stanley, corridor, circles, ramp_steer, pedal_runs or module:Class."
        ),
    ] = "pure_pursuit",
    speed: float | None = start_option("speed"),
    laps: Annotated[int | None, typer.Option(metavar="N", help="[default: 1, or all that fit the duration]")] = None,
    duration: Annotated[float | None, typer.Option(metavar="S", help="End after so many simulated seconds.")] = None,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="NAME@SECONDS", help="Such as rack_jam@10. Repeatable.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the vehicle file. Repeatable."),
    ] = None,
    seed: int = start_option("seed"),
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: runs/DATE-TIME]")] = None,
    real_time_factor: float = start_option("real_time_factor"),
    gui: bool = start_option("gui"),
    convoy: bool = start_option("convoy"),
    hardware: Annotated[
        str, typer.Option(metavar="KIND", help="Drive through this driver and its emulator. Takes --runtime ros.")
    ] = "",
    vesc_config: str = start_option("vesc_config"),
) -> None:
    """Drive a simulated car, and write a report, a summary, a trace and a log of its sensors."""
    with StopRequest(final=True) as stop:
        from tierod.toolchain.compiled import use_compiled

        if runtime is Runtime.lockstep and physics == "builtin":
            use_compiled()
        from tierod.cli.progress import print_summary, run_progress
        from tierod.control.navigation import MANOEUVRES
        from tierod.records.hardware import SIMULATORS
        from tierod.sim.convoy_referee import referee_for
        from tierod.sim.run import run_in_lockstep
        from tierod.sim.scenario import RunSetup, Scenario
        from tierod.stack.options import OPTIONS, StackOptions
        from tierod.stack.plan import check_options
        from tierod.toolchain.ros import require_ros

        if follower in MANOEUVRES and getattr(context.get_parameter_source("track"), "name", "") == "DEFAULT":
            track = "empty"
        scenario = Scenario(
            vehicle=vehicle,
            track=track,
            physics=physics,
            runtime=runtime.value,
            follower=follower,
            speed=speed,
            laps=laps,
            duration=duration,
            seed=seed,
            gui=gui,
            fault=tuple(fault or ()),
            convoy=convoy,
            hardware=hardware,
            vesc_config=vesc_config,
            set=tuple(assignments or ()),
            rays=rays,
        )
        setup = RunSetup(scenario)
        options = StackOptions(
            **{name: value for name, value in vars(scenario).items() if name in OPTIONS.keys() - {"hardware"}},
            hardware=hardware or next(kind for kind in SIMULATORS if SIMULATORS[kind] == physics),
            set=scenario.set,
            real_time_factor=real_time_factor,
            emulate=bool(hardware),
            autopilot=False,
            speech=False,
            joystick=False,
            camera=False,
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
