"""The one list of the stack's nodes. The launch files, `tierod up` and `tierod sim` all start from it."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from tierod.control.navigation import load_navigator
from tierod.errors import InputError, SetupError
from tierod.records.hardware import SIMULATORS
from tierod.sim.gazebo.server import gazebo_ros_is_installed
from tierod.sim.scenario import Scenario, Stage
from tierod.vehicle.loading import find_vehicle

Parameter = bool | int | float | str

HARDWARE = tuple(SIMULATORS)
CAR_NODES = (
    "bridge",
    "steering",
    "brake",
    "wheel_speed",
    "imu",
    "slip",
    "odometry",
    "motion",
    "gate",
    "modes",
    "follower",
)
SIMULATOR = "simulator"
LEADER, FOLLOWER = "leader", "follower"  # a convoy's namespaces
LARGEST_SEED = 2**63 - 1  # of a ROS integer parameter


@dataclass(frozen=True)
class StackOptions:
    """The options of `tierod up` and the arguments of the launch files, under the same names."""

    vehicle: str = "ecocar"
    hardware: str = "sim"
    track: str = "random:1"
    namespace: str = ""
    follower: str = ""
    speed: float | None = None
    seed: int = 0
    real_time_factor: float = 1.0
    params_file: str = ""
    calibration_dir: str = ""
    network: bool = False
    gui: bool = False
    camera: bool = True
    gazebo_ros: bool = False
    convoy: bool = False


@dataclass(frozen=True)
class NodePlan:
    name: str
    """Of the node, of its executable and of its module in `tierod.nodes`."""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    car: str = ""
    """In a convoy, LEADER or FOLLOWER."""

    @property
    def label(self) -> str:
        """No other process of the plan has it."""
        return f"{LEADER}_{self.name}" if self.car == LEADER else self.name

    def namespace(self, options: StackOptions) -> str:
        return _namespace(options, self.car)


def plan_nodes(options: StackOptions) -> list[NodePlan]:
    """Raises InputError for what would otherwise fail in every node at once."""
    check_options(options)
    shared: dict[str, Parameter] = {
        "vehicle": str(find_vehicle(options.vehicle).resolve()),
        "hardware": options.hardware,
    }
    if options.calibration_dir:
        shared["calibration_dir"] = str(Path(options.calibration_dir).expanduser().resolve())
    own: dict[str, dict[str, Parameter]] = {name: {} for name in (SIMULATOR, *CAR_NODES)}
    own[SIMULATOR] = {
        "track": options.track,
        "seed": options.seed,
        "publish_path": bool(options.follower),
        "real_time_factor": options.real_time_factor,
        "gui": options.gui,
        "camera": options.camera,
        "gazebo_ros": options.gazebo_ros,
    }
    if options.follower:
        own["follower"] = {"navigator": options.follower, "publish_map_tf": True}
    if options.speed is not None:
        own["follower"]["following.speed_mps"] = options.speed
    nodes = [NodePlan(name, shared | parameters) for name, parameters in own.items()]
    if not options.convoy:
        return nodes
    # One simulator moves both cars, so that they stay in step however slow the computer is.
    simulator, *leading = nodes
    behind: dict[str, dict[str, Parameter]] = {
        SIMULATOR: simulator.parameters | {"leader_namespace": _namespace(options, LEADER)},
        "follower": {"navigator": "convoy", "publish_map_tf": True},
    }
    following = [NodePlan(name, shared | behind.get(name, {}), FOLLOWER) for name in own]
    return [*following, *(replace(node, car=LEADER) for node in leading)]


def _namespace(options: StackOptions, car: str) -> str:
    return "/" + "/".join(filter(None, [options.namespace.strip("/"), car]))


def network_environment(options: StackOptions) -> dict[str, str]:
    """Keeps a simulation to this computer, where it cannot command a real car."""
    if options.network:
        return {}
    # On Humble, a node that is kept to loopback hears only others that are, so that is left to the user.
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}


def private_environment() -> dict[str, str]:
    """For a run that needs to hear no other program: loopback, and a domain of its own unless the user chose one."""
    environment = network_environment(StackOptions())
    # Domain 0 is everyone's default, and those above 101 use ports that Linux hands out to other programs.
    environment["ROS_DOMAIN_ID"] = os.environ.get("ROS_DOMAIN_ID") or str(1 + os.getpid() % 101)
    if os.environ.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return environment


def check_options(options: StackOptions) -> None:
    if options.hardware not in HARDWARE:
        raise InputError(f"hardware is {options.hardware!r}. Give one of: {', '.join(HARDWARE)}.")
    physics = SIMULATORS[options.hardware]
    stage = Stage(
        Scenario(options.vehicle, options.track, physics, speed=options.speed, gui=options.gui, convoy=options.convoy)
    )
    if options.gazebo_ros and not gazebo_ros_is_installed():
        raise SetupError("gazebo_ros is not installed. Install ros-humble-gazebo-ros, or leave gazebo_ros:=false.")
    if options.convoy and options.follower == "convoy":
        raise InputError("follower names what drives the leader, so it cannot be convoy. Give another, or none.")
    if options.follower:
        load_navigator(options.follower, stage.vehicle)
    if not 0 <= options.seed <= LARGEST_SEED:
        raise InputError(f"seed is {options.seed}. Give a whole number from 0 to {LARGEST_SEED}.")
    for part in options.namespace.strip("/").split("/") if options.namespace.strip("/") else ():
        if not (part.isascii() and part.isidentifier()):
            raise InputError(
                f"namespace {options.namespace!r} is not a ROS name. Use letters, digits and _, with a letter first."
            )
    if not 0.01 <= options.real_time_factor <= 1:
        raise InputError(f"real_time_factor is {options.real_time_factor:g}. Give a number from 0.01 to 1.")
    if options.params_file and not Path(options.params_file).is_file():
        raise InputError(f"{options.params_file}: no such parameter file.")
