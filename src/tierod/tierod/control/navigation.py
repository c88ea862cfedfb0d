"""What a navigator is given and must answer. `--follower module:Class` takes any class of this shape."""

from dataclasses import dataclass
from typing import Protocol

from tierod.errors import InputError
from tierod.estimation.leader import Leader
from tierod.plugins import load_plugin
from tierod.records.commands import DriveCommand
from tierod.records.perception import Scan
from tierod.records.reports import Pose
from tierod.signals.path import Path, PathPosition
from tierod.vehicle.description import Vehicle

INPUTS = ("path", "scan", "leader")
MANOEUVRES = {
    "circles": "tierod.control.following.manoeuvres:Circles",
    "ramp_steer": "tierod.control.following.manoeuvres:RampSteer",
    "pedal_runs": "tierod.control.following.manoeuvres:PedalRuns",
}
BUILT_IN = {
    "pure_pursuit": "tierod.control.following.path_steering:PurePursuit",
    "stanley": "tierod.control.following.path_steering:Stanley",
    "corridor": "tierod.control.following.corridor:Corridor",
    "convoy": "tierod.control.following.convoy:ConvoyNavigator",
    **MANOEUVRES,
}


@dataclass(slots=True)
class Observation:
    """What the stack believes. It is never the simulator's truth."""

    pose: Pose
    """In the path's frame, or in `odom` when there is no path."""
    speed_mps: float
    yaw_rate_radps: float
    target_speed_mps: float
    """The speed that was asked for, lowered for bends and towards the end of an open path."""
    path: Path | None = None
    position: PathPosition | None = None
    """The nearest point of the path."""
    scan: Scan | None = None
    """The latest, for as long as it is fresh."""
    reverse: bool = False
    """The path is to be driven tail first, and the target speed is negative."""
    leader: Leader | None = None
    """The car ahead, in `odom`."""


class Navigator(Protocol):
    """It may have an attribute `inputs`, with any of "path", "scan" and "leader". Without, it gets the path."""

    def __init__(self, vehicle: Vehicle) -> None: ...

    def step(self, observation: Observation) -> DriveCommand | None:
        """Called with every odometry sample. None sends nothing, and the car soon brakes."""


def load_navigator(name: str, vehicle: Vehicle) -> Navigator:
    if not all(BUILT_IN.get(name, name).partition(":")):
        raise InputError(f"follower {name!r} is unknown. Give one of {', '.join(BUILT_IN)}, or module:Class.")
    navigator_class = load_plugin(BUILT_IN.get(name, name), f"follower {name!r}")
    try:
        navigator: Navigator = navigator_class(vehicle.believed() if name in BUILT_IN else vehicle)
    except Exception as error:
        raise InputError(f"follower {name!r} cannot be loaded: {type(error).__name__}: {error}") from error
    if not callable(getattr(navigator, "step", None)):
        raise InputError(f"follower {name!r} has no method step(observation).")
    if not set(inputs_of(navigator)) <= set(INPUTS):
        raise InputError(f"follower {name!r} has inputs {inputs_of(navigator)}. Give any of {INPUTS}.")
    if "scan" in inputs_of(navigator) and vehicle.sensors.scan is None:
        raise InputError(f"follower {name!r} needs a scan, but {vehicle.name} has no sensors.scan.")
    return navigator


def check_speed(speed_mps: float | None, vehicle: Vehicle) -> None:
    top_mps, back_mps = vehicle.limits.max_speed_mps, vehicle.limits.max_reverse_speed_mps
    if speed_mps is not None and not (speed_mps and -back_mps <= speed_mps <= top_mps):
        hint = f" If that is km/h, write {speed_mps / 3.6:.3g}." if 0 < speed_mps / 3.6 <= top_mps else ""
        raise InputError(
            f"speed is {speed_mps:g} m/s, but {vehicle.name} takes up to {top_mps:g}, or {back_mps:g} in reverse "
            f"as a negative number, and not 0.{hint}"
        )


def inputs_of(navigator: Navigator) -> tuple[str, ...]:
    return tuple(getattr(navigator, "inputs", ("path",)))
