"""The table of start options. `tierod up`, the launch files, the nodes' parameters and the manual all read it."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

ALL = "all"
IN_SIMULATION, IN_GAZEBO, ON_A_CAR = "simulation", "gazebo", "car"
SIMULATOR = "simulator"


class Option(NamedTuple):
    """How one field of StackOptions is offered."""

    help: str
    metavar: str = ""
    nodes: str = ""
    """Those that get it as a parameter of the same name, or ALL. A DIR or FILE is made absolute for them."""
    where: str = ""
    """Which launch files take it, if not all."""
    unset: str = ""
    """What holds if it is not given, where the default does not say."""
    page: str = ""


def _option(default: Any, *arguments: Any, **keywords: Any) -> Any:
    return field(default=default, metadata={"option": Option(*arguments, **keywords)})


@dataclass(frozen=True)
class StackOptions:
    """The options of `tierod up` and the arguments of the launch files, under the same names."""

    vehicle: str = _option(
        "ecocar",
        "ecocar, f1tenth, suv, zamboni or a vehicle file.",
        "NAME|FILE",
        unset="ecocar; f1tenth with a VESC",
        page="vehicle-file.md",
    )
    hardware: str = _option(
        "sim", "sim, gazebo, vesc, can, or your own driver.", "KIND", ALL, ON_A_CAR, page="drivers.md"
    )
    track: str = _option(
        "random:1",
        "random:SEED, challenge1:SEED, challenge2, straight, rink, empty or a centre-line file.",
        "SPEC",
        SIMULATOR,
        page="tracks.md",
    )
    namespace: str = _option("", "For a second car. A simulated one has a world of its own.", "NAME")
    follower: str = _option(
        "", "Drive the track with pure_pursuit, stanley, corridor or module:Class.", "NAME", page="simulation.md"
    )
    path_follower: bool = _option(True, "Run the follower node, which drives along path.", page="control.md")
    speed: float | None = _option(
        None, "The follower's speed; negative is in reverse.", "MPS", unset="from the vehicle file"
    )
    params_file: str = _option("", "A ROS parameter file for all the nodes.", "FILE", page="nodes.md#parameters")
    calibration_dir: str = _option(
        "", "Where calibrations are kept.", "DIR", "steering brake imu", unset="~/.local/share/tierod/calibrations"
    )
    log_dir: str = _option(
        "", "Each start gets a folder here.", "DIR", "autopilot recorder", unset="~/.local/share/tierod/logs"
    )
    vesc_config: str = _option(
        "", "An F1TENTH vesc.yaml, which overrides the vehicle file.", "FILE", ALL, page="vesc.md#vescyaml"
    )
    single_process: bool = _option(
        False, "One process for the nodes, to save processor time and memory.", page="performance.md#a-single-process"
    )
    record: bool = _option(False, "Record everything from the start.", "", SIMULATOR, page="recording.md")
    joystick: bool | None = _option(None, "Drive by the topic joy.", unset="on with a VESC", page="vesc.md#joystick")
    speech: bool = _option(True, "Speak warnings, and the topic speak.", page="autopilot.md#speech")
    autopilot: bool = _option(True, "Offer the autopilot button and its services.", page="autopilot.md")
    autopilot_conf: str = _option("", "Its file.", "FILE", "autopilot", unset="autopilot.conf on a USB drive")
    autopilot_allow: str = _option(
        "", "The only packages that it may start, with commas between.", "PATTERNS", "autopilot", unset="any"
    )
    autopilot_keep: str = _option(
        "", "Its nodes that run on after a stop.", "PATTERNS", "autopilot", page="autopilot.md#stopping"
    )
    jaus: bool = _option(False, "Take JAUS messages over UDP.", page="jaus.md")
    jaus_address: str = _option("", "Where to listen for them.", "HOST:PORT", "jaus", unset="127.0.0.1:3794")
    seed: int = _option(0, "For the sensors' noise.", "N", SIMULATOR, IN_SIMULATION)
    real_time_factor: float = _option(
        1.0, "Below 1, a simulation on ROS nodes runs slower than the clock.", "X", SIMULATOR, IN_SIMULATION
    )
    network: bool = _option(False, "Let other computers see the simulation.", where=IN_SIMULATION)
    convoy: bool = _option(False, "Add a second car, which follows the first.", where=IN_SIMULATION, page="convoy.md")
    gui: bool = _option(False, "Open Gazebo's window.", "", SIMULATOR, IN_GAZEBO)
    rays: str = _option(
        "",
        "What casts the LiDARs' rays in Gazebo. builtin is far quicker.",
        "KIND",
        SIMULATOR,
        IN_GAZEBO,
        unset="gazebo",
        page="gazebo.md#who-casts-the-rays",
    )
    camera: bool = _option(True, "Offer the camera's images. Without, Gazebo starts sooner.", "", SIMULATOR, IN_GAZEBO)
    gazebo_ros: bool = _option(
        False, "Start Gazebo through gazebo_ros, for its plugins.", "", SIMULATOR, IN_GAZEBO, page="install.md#gazebo"
    )
    port: str = _option(
        "", "Such as /dev/ttyACM0 or can0.", "DEVICE", "bridge", ON_A_CAR, unset="from the vehicle file"
    )
    emulate: bool = _option(
        False,
        "Emulate the device on a simulated car.",
        "",
        ALL,
        ON_A_CAR,
        page="on-the-car.md#trying-it-without-the-car",
    )
    set: tuple[str, ...] = ()
    """KEY=VALUE, for values that differ from the vehicle file's."""

    @property
    def simulated(self) -> bool:
        from tierod.records.hardware import SIMULATORS

        return self.emulate or self.hardware in SIMULATORS


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(StackOptions) if each.metadata}
