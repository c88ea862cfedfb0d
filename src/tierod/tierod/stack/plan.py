"""Which nodes run, with what parameters, and their commands. The launch files and `tierod up` start from it."""

import json
import os
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from tierod.control.navigation import check_speed, load_navigator
from tierod.errors import InputError
from tierod.hardware.driver import Driver, find_driver
from tierod.jaus.udp import DEFAULT_ADDRESS, check_address
from tierod.processes.group import ProcessGroup
from tierod.records.hardware import SIMULATORS
from tierod.resources import data_folder
from tierod.stack.names import BRIDGE, CAR_NODES, SHARING_NODES, SINGLE_PROCESS
from tierod.stack.options import ALL, OPTIONS, SIMULATOR, StackOptions
from tierod.stack.supervisor import Process
from tierod.vehicle.description import Vehicle
from tierod.vehicle.loading import find_vehicle, load_car
from tierod.vehicle.overrides import parse_assignments, with_values

Parameter = bool | int | float | str | list[float]

LEADER, FOLLOWER = "leader", "follower"  # a convoy's namespaces
LARGEST_SEED = 2**63 - 1  # of a ROS integer parameter


@dataclass(frozen=True)
class NodePlan:
    """One process to start."""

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
    return _driver(hardware).default_vehicle


def new_log_folder(parent: str) -> str:
    """A name for one launch's logs. The process id tells launches apart on a computer whose clock is never set."""
    folder = Path(parent).expanduser() if parent else data_folder() / "logs"
    return str(folder / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.getpid()}")


def plan_nodes(options: StackOptions) -> list[NodePlan]:
    """Raises InputError for what would otherwise fail in every node at once."""
    simulator_apart = check_options(options)
    nodes = _separate_nodes(options)
    if not options.single_process:
        return nodes
    apart = (SIMULATOR,) if simulator_apart else ()
    sharing = [node for node in nodes if node.name in SHARING_NODES and node.name not in apart]
    cars = dict.fromkeys(node.car for node in sharing)
    shared = [NodePlan(SINGLE_PROCESS, {}, car, tuple(node for node in sharing if node.car == car)) for car in cars]
    return [node for node in nodes if node not in sharing] + shared


def _driver(hardware: str) -> type[Driver]:
    """A simulator has the defaults of any driver."""
    return Driver if hardware in SIMULATORS else find_driver(hardware)


def _separate_nodes(options: StackOptions) -> list[NodePlan]:
    wanted = {SIMULATOR: options.simulated, "follower": options.path_follower}
    names = [name for name in (SIMULATOR, *CAR_NODES) if wanted.get(name, True)]
    own: dict[str, dict[str, Parameter]] = {SIMULATOR: {"publish_path": bool(options.follower)}, "follower": {}}
    if options.follower:
        own["follower"] = {"navigator": options.follower, "publish_map_tf": options.simulated}
    if options.speed is not None:
        for parameters in own.values():  # the simulator starts a reversing car tail first
            parameters["following.speed_mps"] = options.speed
    nodes = [NodePlan(name, _parameters(name, options) | own.get(name, {})) for name in names]
    extras = [NodePlan(name, _parameters(name, options)) for name in _extras(options)]
    if not options.convoy:
        return nodes + extras
    # One simulator moves both cars, so that they stay in step however slow the computer is.
    own[SIMULATOR]["leader_namespace"] = _namespace(options, LEADER)
    own["follower"] = {"navigator": "convoy", "publish_map_tf": True}
    return [
        *(NodePlan(name, _parameters(name, options) | own.get(name, {}), FOLLOWER) for name in names),
        *(replace(node, car=LEADER) for node in nodes[1:]),
        *(replace(node, car=FOLLOWER) for node in extras),
    ]


def _extras(options: StackOptions) -> list[str]:
    """The nodes that a car can drive without."""
    wanted = {
        "joystick": _driver(options.hardware).joystick if options.joystick is None else options.joystick,
        "autopilot": options.autopilot,
        "speech": options.speech,
        "recorder": options.record,
        "jaus": options.jaus,
    }
    return [name for name in wanted if wanted[name]]


def _parameters(node: str, options: StackOptions) -> dict[str, Parameter]:
    """An option that is not set is left out, so that it can still come from the parameter file."""
    parameters: dict[str, Parameter] = {"vehicle": str(find_vehicle(options.vehicle).resolve())}
    for name, option in OPTIONS.items():
        value = getattr(options, name)
        if {node, ALL} & set(option.nodes.split()) and (value or getattr(StackOptions, name)):
            parameters[name] = str(Path(value).expanduser().absolute()) if option.metavar in ("DIR", "FILE") else value
    return parameters | {key: _as_parameter(key, value) for key, value in parse_assignments(options.set).items()}


def _as_parameter(key: str, value: object) -> Parameter:
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list) and value and all(isinstance(item, int | float) for item in value):
        return [float(item) for item in value]  # a ROS array has one type
    raise InputError(f"{key} has a value that no ROS parameter can hold. Put it in a vehicle file.")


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


def check_options(options: StackOptions) -> bool:
    """Whether a simulator needs a process of its own."""
    _driver(options.hardware)
    vehicle = with_values(load_car(options.vehicle, options.vesc_config), options.set)
    check_speed(options.speed, vehicle)
    _check_hardware(options, vehicle)
    if not options.path_follower and (options.follower or options.convoy):
        raise InputError("follower and convoy need the follower node. Leave them out, or leave path_follower on.")
    if options.convoy and options.follower == "convoy":
        raise InputError("follower names what drives the leader, so it cannot be convoy. Give another, or none.")
    if options.follower:
        load_navigator(options.follower, vehicle)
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
    if not options.simulated:
        return False
    from tierod.stack.simulation import check_simulation

    return check_simulation(options)


def _check_hardware(options: StackOptions, vehicle: Vehicle) -> None:
    device = options.hardware not in SIMULATORS
    if options.emulate and not device:
        raise InputError("emulate needs a device to emulate. Give its driver as the hardware.")
    if options.port and options.simulated:
        raise InputError(f"port is {options.port}, but the car is simulated. Leave it out, or name the real hardware.")
    if options.convoy and device:
        raise InputError("convoy simulates two cars, and takes the hardware sim. A real car takes the follower convoy.")
    if options.jaus_address and not options.jaus:
        raise InputError("jaus_address is given, but JAUS is off. Turn it on with --jaus, or jaus:=true.")
    if options.jaus:
        check_address(options.jaus_address or DEFAULT_ADDRESS)
    if (options.gui or options.rays) and not options.simulated:
        raise InputError("gui and rays are for Gazebo, but the car is real. Leave them out.")
    if options.emulate:
        find_driver(options.hardware).check_vehicle(vehicle)
    elif device:
        driver = find_driver(options.hardware).for_real_car(vehicle)
        driver.check_vehicle(vehicle)
        driver.check_port(vehicle, options.port or driver.settings(vehicle).port)


def node_arguments(node: NodePlan, options: StackOptions) -> list[str]:
    arguments = [member.name for member in node.members] + ["--ros-args", "-r", f"__ns:={node.namespace(options)}"]
    if options.params_file:
        arguments += ["--params-file", options.params_file]
    # No two nodes give one name different meanings, so those in one process can share their parameters.
    parameters = {name: value for member in node.members or [node] for name, value in member.parameters.items()}
    for name, value in parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments


def as_process(node: NodePlan, options: StackOptions) -> Process:
    command = [sys.executable, "-m", f"tierod.nodes.{node.name}", *node_arguments(node, options)]
    return Process(node.label, command, node.restarted, node.vital)


def start_nodes(group: ProcessGroup, nodes: Iterable[NodePlan], options: StackOptions) -> None:
    for node in nodes:
        group.start(node.label, as_process(node, options).command, {**os.environ, **node_environment(options)})
