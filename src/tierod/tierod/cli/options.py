"""Options that several commands share."""

from typing import Annotated

import typer

VehicleOption = Annotated[
    str, typer.Option(metavar="NAME|FILE", help="ecocar, f1tenth, suv, zamboni or a vehicle file.")
]
TrackOption = Annotated[
    str,
    typer.Option(
        metavar="SPEC", help="random:SEED, challenge1:SEED, challenge2, straight, rink, empty or a centre-line file."
    ),
]
SpeedOption = Annotated[
    float | None,
    typer.Option(metavar="MPS", help="The follower's speed; negative is in reverse.  [default: from the vehicle file]"),
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="For the sensors' noise.")]
GuiOption = Annotated[bool, typer.Option("--gui", help="Open Gazebo's window.")]
ConvoyOption = Annotated[bool, typer.Option("--convoy", help="Add a second car, which follows the first.")]
RealTimeFactorOption = Annotated[
    float, typer.Option(metavar="X", help="On ROS nodes: below 1, the simulation runs slower than the clock.")
]
VescConfigOption = Annotated[
    str, typer.Option(metavar="FILE", help="An F1TENTH vesc.yaml, which overrides the vehicle file.")
]
