"""Which nodes run, and with what parameters. The launch files, `tierod up` and `tierod sim` all start from it."""

import os
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

from tierod.control.navigation import load_navigator
from tierod.errors import InputError, SetupError
from tierod.hardware.devices import DEVICES, check_device
from tierod.jaus.udp import DEFAULT_ADDRESS, check_address
from tierod.records.hardware import SIMULATORS
from tierod.resources import data_folder
from tierod.sim.gazebo.server import gazebo_ros_is_installed
from tierod.sim.scenario import RunSetup, Scenario
from tierod.stack.names import BRIDGE, CAR_NODES, SHARING_NODES, SIMULATOR, SINGLE_PROCESS
from tierod.vehicle.description import Vehicle
from tierod.vehicle.loading import find_vehicle
from tierod.vehicle.overrides import parse_assignments
from tierod.vehicle.vesc_config import require_vesc_car

Parameter = bool | int | float | str | list[float]

HARDWARE = (*SIMULATORS, *DEVICES)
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
    port: str = ""
    vesc_config: str = ""
    emulate: bool = False
    joystick: bool | None = None
    """By default, with a VESC."""
    autopilot: bool = True
    autopilot_conf: str = ""
    autopilot_allow: str = ""
    autopilot_keep: str = ""
    speech: bool = True
    record: bool = False
    jaus: bool = False
    jaus_address: str = ""
    log_dir: str = ""
    single_process: bool = False
    rays: str = ""
    set: tuple[str, ...] = ()
    """KEY=VALUE, for values that differ from the vehicle file's."""

    @property
    def simulated(self) -> bool:
        return self.emulate or self.hardware in SIMULATORS


@dataclass(frozen=True)
class NodePlan:
    name: str
    """Of the node, of its executable and of its module in `tierod.nodes`."""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    car: str = ""
    """In a convoy, LEADER or FOLLOWER."""
    members: tuple["NodePlan", ...] = ()
    """The nodes in a process that they share."""

    @property
    def restarted(self) -> bool:
        """Only a bridge on its own. Beside a new modes node it would start in manual, and release the brake."""
        return self.name == BRIDGE

    @property
    def vital(self) -> bool:
        """Without it, the stack ends."""
        return self.name in (SIMULATOR, SINGLE_PROCESS)

    @property
    def label(self) -> str:
        """No other process of the plan has it."""
        return f"{LEADER}_{self.name}" if self.car == LEADER else self.name

    def namespace(self, options: StackOptions) -> str:
        return _namespace(options, self.car)


def default_vehicle(hardware: str) -> str:
    return "f1tenth" if hardware == "vesc" else "ecocar"


def new_log_folder(parent: str) -> str:
    """A name for one launch's logs. The process id tells launches apart on a computer whose clock is never set."""
    folder = Path(parent).expanduser() if parent else data_folder() / "logs"
    return str(folder / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.getpid()}")


def plan_nodes(options: StackOptions) -> list[NodePlan]:
    """Raises InputError for what would otherwise fail in every node at once."""
    check_options(options)
    nodes = _separate_nodes(options)
    if not options.single_process:
        return nodes
    # Gazebo's images need shared memory, and a convoy's simulator serves two processes.
    apart = (SIMULATOR,) if options.hardware == "gazebo" or options.convoy else ()
    sharing = [node for node in nodes if node.name in SHARING_NODES and node.name not in apart]
    cars = dict.fromkeys(node.car for node in sharing)
    shared = [NodePlan(SINGLE_PROCESS, {}, car, tuple(node for node in sharing if node.car == car)) for car in cars]
    return [node for node in nodes if node not in sharing] + shared


def _separate_nodes(options: StackOptions) -> list[NodePlan]:
    shared: dict[str, Parameter] = {
        "vehicle": str(find_vehicle(options.vehicle).resolve()),
        "hardware": options.hardware,
    }
    if options.calibration_dir:
        shared["calibration_dir"] = _absolute(options.calibration_dir)
    shared |= _given(emulate=options.emulate, vesc_config=_absolute(options.vesc_config))
    shared |= {key: _as_parameter(key, value) for key, value in parse_assignments(options.set).items()}
    own: dict[str, dict[str, Parameter]] = {name: {} for name in (SIMULATOR, *CAR_NODES)}
    own[SIMULATOR] = {
        "track": options.track,
        "seed": options.seed,
        "publish_path": bool(options.follower),
        "real_time_factor": options.real_time_factor,
        "gui": options.gui,
        "camera": options.camera,
        "gazebo_ros": options.gazebo_ros,
        **_given(rays=options.rays),
    }
    if not options.simulated:
        del own[SIMULATOR]
    own[BRIDGE] = _given(port=options.port)
    if options.follower:
        own["follower"] = {"navigator": options.follower, "publish_map_tf": options.simulated}
    if options.speed is not None:
        for name in own.keys() & {"follower", SIMULATOR}:  # which starts a reversing car tail first
            own[name]["following.speed_mps"] = options.speed
    nodes = [NodePlan(name, shared | parameters) for name, parameters in own.items()]
    extras = [NodePlan(name, shared | parameters) for name, parameters in _extras(options).items()]
    if not options.convoy:
        return nodes + extras
    # One simulator moves both cars, so that they stay in step however slow the computer is.
    simulator, *leading = nodes
    behind: dict[str, dict[str, Parameter]] = {
        SIMULATOR: simulator.parameters | {"leader_namespace": _namespace(options, LEADER)},
        "follower": {"navigator": "convoy", "publish_map_tf": True},
    }
    following = [NodePlan(name, shared | behind.get(name, {}), FOLLOWER) for name in own]
    return [
        *following,
        *(replace(node, car=LEADER) for node in leading),
        *(replace(node, car=FOLLOWER) for node in extras),
    ]


def _extras(options: StackOptions) -> dict[str, dict[str, Parameter]]:
    """The nodes that a car can drive without."""
    logs = _given(log_dir=_absolute(options.log_dir))
    conf = _given(
        autopilot_conf=_absolute(options.autopilot_conf),
        autopilot_allow=options.autopilot_allow,
        autopilot_keep=options.autopilot_keep,
    )
    offered: list[tuple[str, bool, dict[str, Parameter]]] = [
        ("joystick", options.hardware == "vesc" if options.joystick is None else options.joystick, {}),
        ("autopilot", options.autopilot, logs | conf),
        ("speech", options.speech, {}),
        ("recorder", options.record, logs),
        ("jaus", options.jaus, _given(jaus_address=options.jaus_address)),
    ]
    return {name: parameters for name, wanted, parameters in offered if wanted}


def _given(**parameters: Parameter) -> dict[str, Parameter]:
    """One that is left out can still come from the parameter file."""
    return {name: value for name, value in parameters.items() if value}


def _as_parameter(key: str, value: object) -> Parameter:
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list) and value and all(isinstance(item, int | float) for item in value):
        return [float(item) for item in value]  # a ROS array has one type
    raise InputError(f"{key} has a value that no ROS parameter can hold. Put it in a vehicle file.")


def _absolute(path: str) -> str:
    return path and str(Path(path).expanduser().absolute())


def _namespace(options: StackOptions, car: str) -> str:
    return "/" + "/".join(filter(None, [options.namespace.strip("/"), car]))


def network_environment(options: StackOptions) -> dict[str, str]:
    """Keeps a simulation to this computer, where it cannot command a real car."""
    if options.network or not options.simulated:
        return {}
    # On Humble, a node that is kept to loopback hears only others that are, so that is left to the user.
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}


def node_environment(options: StackOptions) -> dict[str, str]:
    # numpy would start a thread for each core, and malloc a heap for each thread. No node has a use for them.
    thrift = {name: os.environ.get(name, "1") for name in ("OPENBLAS_NUM_THREADS", "MALLOC_ARENA_MAX")}
    return thrift | network_environment(options)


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
    scenario = Scenario(
        options.vehicle,
        options.track if options.simulated else "empty",
        SIMULATORS.get(options.hardware, "builtin"),
        speed=options.speed,
        gui=options.gui,
        convoy=options.convoy,
        vesc_config=options.vesc_config,
        rays=options.rays,
        set=options.set,
    )
    setup = RunSetup(scenario)
    _check_hardware(options, setup.vehicle)
    if options.gazebo_ros and not gazebo_ros_is_installed():
        raise SetupError("gazebo_ros is not installed. Install ros-humble-gazebo-ros, or leave gazebo_ros:=false.")
    if options.convoy and options.follower == "convoy":
        raise InputError("follower names what drives the leader, so it cannot be convoy. Give another, or none.")
    if options.follower:
        load_navigator(options.follower, setup.vehicle)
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


def _check_hardware(options: StackOptions, vehicle: Vehicle) -> None:
    device = options.hardware in DEVICES
    if options.emulate and not device:
        raise InputError(f"emulate needs a device to emulate. Give the hardware {' or '.join(DEVICES)}.")
    if options.port and options.simulated:
        raise InputError(f"port is {options.port}, but the car is simulated. Leave it out, or name the real hardware.")
    if options.convoy and device:
        raise InputError("convoy simulates two cars, and takes the hardware sim. A real car takes the follower convoy.")
    if options.jaus_address and not options.jaus:
        raise InputError("jaus_address is given, but JAUS is off. Turn it on with --jaus, or jaus:=true.")
    if options.jaus:
        check_address(options.jaus_address or DEFAULT_ADDRESS)
    if options.hardware == "vesc":
        require_vesc_car(vehicle)
    if not options.simulated:
        check_device(options.hardware, vehicle, options.port)
