"""Runs gzserver for the length of one run, apart from every other."""

import os
import re
import shlex
import shutil
import socket
import time
import uuid
from pathlib import Path

from tierod.errors import InputError, SetupError
from tierod.processes.group import ProcessGroup
from tierod.toolchain.gazebo import Gazebo, plugin_folder, require_gazebo, why_no_rendering

SOCKET_FOLDER = Path("/tmp/.X11-unix")

_START_TIMEOUT_S = 30.0
_POLL_S = 0.02
_SERVER = "gzserver"
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_GRACE_S = 1.0  # gzserver has nothing to save, and may ignore SIGTERM


def start_virtual_display(processes: ProcessGroup) -> str:
    """Starts Xvfb, which picks a free number itself and prints it once it is ready."""
    if reason := why_no_rendering():
        raise SetupError(reason)
    processes.start("Xvfb", ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "640x480x24"])
    deadline_s = time.monotonic() + _START_TIMEOUT_S
    while not (number := re.search(r"^\d+$", processes.log_tail("Xvfb"), re.MULTILINE)):
        if processes.exited() or time.monotonic() > deadline_s:
            raise SetupError(f"Xvfb did not start, so Gazebo's camera cannot work:\n{processes.log_tail('Xvfb')}")
        time.sleep(_POLL_S)
    return f":{number[0]}"


def user_display() -> str:
    display = os.environ.get("DISPLAY", "")
    if not display:
        raise SetupError(
            "Gazebo's window needs a display, and DISPLAY is not set. Run on a desktop, or without the gui."
        )
    number = re.fullmatch(r"(?:unix)?:(\d+)(?:\.\d+)?", display)
    if number and not (SOCKET_FOLDER / f"X{number[1]}").exists():
        raise SetupError(f"DISPLAY is {display}, but no X server is there. Run on a desktop, or without the gui.")
    return display


def is_forwarded(display: str) -> bool:
    """Whether it is reached over TCP, as with `ssh -X`."""
    return not display.startswith((":", "unix:"))


def authority_file() -> Path:
    return Path(os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority").absolute()


class GazeboServer:
    """Starts on construction, unpaused. It sees `folder` and `world_file` at their absolute paths.

    Its home and its logs are in `folder`. `rendering` is for cameras; `gui` opens gzclient on the user's display.
    """

    _needs_host_network = False

    def __init__(self, folder: Path, world_file: Path, *, rendering: bool, gui: bool) -> None:
        folder, world_file = folder.absolute(), world_file.absolute()
        if not world_file.is_file():  # gzserver would run an empty world instead
            raise InputError(f"{world_file}: there is no such world file. Check the path.")
        window_display = user_display() if gui else None
        gazebo = self._find_gazebo()
        plugins = plugin_folder(gazebo)
        self._failure: str | None = None
        self._processes = ProcessGroup(folder, _GRACE_S)
        try:
            camera_display = start_virtual_display(self._processes) if rendering else None
            command = gazebo.command(
                _script(gazebo, self._server_command(world_file), camera_display, window_display),
                _variables(folder, plugins),
                writable=folder,
                readable=[plugins, world_file, SOCKET_FOLDER, *([authority_file()] if gui else [])],
                own_network=not (self._needs_host_network or (window_display and is_forwarded(window_display))),
            )
            self._processes.start(_SERVER, command)
        except BaseException:
            self._processes.stop()
            raise

    def __enter__(self) -> "GazeboServer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def failure(self) -> str | None:
        """Why Gazebo has ended, with the end of its log, or None while it runs."""
        if self._failure is None:
            for name, status in self._processes.exited().items():
                how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
                self._failure = f"{name} {how}. The end of its log:\n{self.log_tail(name)}"
        return self._failure

    def log_tail(self, program: str = _SERVER) -> str:
        """What gzserver said last. It keeps running when a plugin fails to load, and only this tells why."""
        return _COLOUR_CODE.sub("", self._processes.log_tail(program))

    def close(self) -> None:
        self._processes.stop()

    def _find_gazebo(self) -> Gazebo:
        return require_gazebo()

    def _server_command(self, world_file: Path) -> list[str]:
        return ["stdbuf", "-oL", "gzserver", "--verbose", str(world_file)]  # buffered, its last words would be lost


class GazeboRosServer(GazeboServer):
    """The same through gazebo_ros's launch file, so that its plugins and services can be used beside ours."""

    _needs_host_network = True  # to reach the other ROS nodes

    def _find_gazebo(self) -> Gazebo:
        if not gazebo_ros_is_installed():
            raise SetupError("gazebo_ros is not installed. Install it and source ROS 2, or start Gazebo without it.")
        gazebo = require_gazebo()
        if gazebo.root is not None:
            raise SetupError("gazebo_ros needs an installed Gazebo 11 with its headers: sudo apt install libgazebo-dev")
        return gazebo

    def _server_command(self, world_file: Path) -> list[str]:
        # The init plugin would publish a second /clock, and offer resets that turn time back under the nodes.
        arguments = [f"world:={world_file}", "init:=false", "server_required:=true", "verbose:=true"]
        return ["ros2", "launch", "gazebo_ros", "gzserver.launch.py", *arguments]


def gazebo_ros_is_installed() -> bool:
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    found = any(Path(prefix, "share/gazebo_ros/launch/gzserver.launch.py").is_file() for prefix in prefixes)
    return found and shutil.which("ros2") is not None


def _script(gazebo: Gazebo, server: list[str], camera_display: str | None, window_display: str | None) -> str:
    """One shell starts both programs, because the window has to be inside the server's network."""
    lines = [
        "master=$GAZEBO_MASTER_URI",
        f". {shlex.quote(str(gazebo.prefix / 'share/gazebo/setup.sh'))}",
        "export GAZEBO_MASTER_URI=$master GAZEBO_MODEL_DATABASE_URI=",  # setup.sh may overwrite both
        "unset DISPLAY",
    ]
    if window_display:
        access = [f"DISPLAY={window_display}", f"XAUTHORITY={authority_file()}", "QT_QPA_PLATFORM=xcb"]
        lines.append(f"{shlex.join(['env', *access, 'gzclient', '--verbose'])} >gzclient.log 2>&1 &")
    if camera_display:
        lines.append(f"export DISPLAY={camera_display} LIBGL_ALWAYS_SOFTWARE=1")
    return "\n".join([*lines, f"exec {shlex.join(server)}"])


def _variables(folder: Path, plugins: Path) -> dict[str, str]:
    return {
        "HOME": str(folder),
        "GAZEBO_LOG_PATH": str(folder / ".gazebo"),
        "GAZEBO_PLUGIN_PATH": os.pathsep.join(filter(None, [str(plugins), os.environ.get("GAZEBO_PLUGIN_PATH")])),
        # The port and the partition keep runs apart where they have to share this machine's network.
        "GAZEBO_MASTER_URI": f"http://127.0.0.1:{_free_port()}",
        "IGN_PARTITION": uuid.uuid4().hex,
        "GAZEBO_IP": "127.0.0.1",
        "IGN_IP": "127.0.0.1",
        "ALSOFT_DRIVERS": "null",  # or the search for a sound card fills the log
    }


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
