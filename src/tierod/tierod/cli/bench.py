"""`tierod bench`: measures the figures that the manual quotes."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError

BENCHMARKS = (
    "laps",
    "gazebo",
    "corridor",
    "steering",
    "brake",
    "slip",
    "faults",
    "false_alarms",
    "wheel_speed",
    "identification",
    "vehicles",
    "lockstep",
    "scaling",
    "rays",
    "batch",
    "nodes",
    "memory",
)
"""Each is a module of `tierod.bench` with a function `run`."""
ON_ROS = ("nodes", "memory")


def bench(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help=f"Any of {', '.join(BENCHMARKS)}.  [default: all]")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A small sample of each.")] = False,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", envvar="TIEROD_DATA", help="Real tracks and logs, to measure on too.")
    ] = None,
) -> None:
    """Run benchmarks, and print each figure beside its target. Exits with 1 if one is missed."""
    from tierod.bench.figures import Effort
    from tierod.toolchain.ros import missing_reason, require_ros

    for name in names or ():
        if name not in BENCHMARKS:
            raise InputError(f"there is no benchmark {name!r}. Give any of: {', '.join(BENCHMARKS)}.")
    if data and not data.is_dir():
        raise InputError(f"{data}: no such folder.")
    missed = False
    for name in names or BENCHMARKS:
        if name in ON_ROS and not names and (reason := missing_reason()):
            print(f"\n{name} is left out: {reason}")
            continue
        if name in ON_ROS:
            require_ros()
        print(f"\n| {name} | Measured | Target |\n| --- | --- | --- |", flush=True)
        for figure in importlib.import_module(f"tierod.bench.{name}").run(Effort(quick, data)):
            measured = f"{figure.value:.3g} {figure.unit}".strip().replace(" °", "°")
            print(f"| {figure.name} | {measured} | {figure.target}{': MISSED' * figure.missed} |", flush=True)
            missed |= figure.missed
    raise typer.Exit(int(missed))
