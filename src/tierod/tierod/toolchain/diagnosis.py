"""The checks of `tierod doctor`. A new one is a function and a line in CHECKS."""

import grp
import os
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata

from tierod.processes.priority import REAL_TIME_PRIORITY
from tierod.resources import cache_dir, share_path
from tierod.toolchain import compiled, gazebo, host, messages, ros

# As in pyproject.toml, which colcon neither reads nor installs.
OLDEST_LIBRARIES = {
    "cantools": "39",
    "matplotlib": "3.5",
    "mcap": "1.6",
    "numpy": "1.21",
    "pydantic": "2",
    "pyserial": "3.5",
    "python-can": "4.2",
    "pyyaml": "5.4",
    "rich": "13",
    "rosbags": "0.10",
    "ruamel.yaml": "0.17",
    "scipy": "1.8",
    "shapely": "1.8",
    "typer": "0.12",
    "xacro": "2",
}
_TRIAL_TIMEOUT_S = 60.0


@dataclass(frozen=True)
class Finding:
    """What a check found."""

    ok: bool
    detail: str  # what was found, or the cause and the cure


@dataclass(frozen=True)
class Check:
    """One thing that tierod needs."""

    name: str
    examine: Callable[[], Finding]
    essential: bool = False  # without it, not even a lockstep run works


def _python() -> Finding:
    return Finding(True, f"{platform.python_version()} on {platform.machine()}, {sys.executable}")


def _libraries() -> Finding:
    found = {name: _version(name) for name in OLDEST_LIBRARIES}
    wanted = [
        f"'{name}>={oldest}'" for name, oldest in OLDEST_LIBRARIES.items() if _numbers(found[name]) < _numbers(oldest)
    ]
    if wanted:
        return Finding(False, f"Some are absent or too old. Run: pip install {' '.join(wanted)}")
    return Finding(True, ", ".join(f"{name} {version}" for name, version in found.items()))


def _files() -> Finding:
    return Finding(True, f"vehicles, the DBC file, layouts and the service unit are in {share_path('config')}")


def _cache() -> Finding:
    folder = cache_dir()
    nearest = next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return Finding(True, str(folder))
    return Finding(False, f"{folder} cannot be written. Set TIEROD_CACHE to a folder that can.")


def _build_tools() -> Finding:
    reason = host.why_no_build_tools()
    return Finding(reason is None, reason or "compilers, cmake and Python's headers")


def _ros() -> Finding:
    if reason := ros.missing_reason():
        return Finding(False, reason)
    unbuilt = ros.missing_messages()
    modules = ["rclpy.node", *(f"{package}.msg" for package in messages.PACKAGES if package not in unbuilt)]
    if error := _error_of(f"import {', '.join(modules)}"):
        return Finding(False, f"{error}. Source ROS 2 and build again or, with scripts/run, delete {cache_dir()}.")
    distro = host.sourced_distro()
    origin = f"{distro}, sourced" if distro else "from wheels"
    return Finding(
        True, origin + (f"; {', '.join(unbuilt)} come from the cache, built on first use" if unbuilt else "")
    )


def _launch() -> Finding:
    if ros.is_installed("launch_ros"):
        return Finding(True, "launch_ros is installed")
    return Finding(False, "It comes only with a ROS 2 installation. `tierod up` starts the same nodes without it.")


def _gazebo() -> Finding:
    reason = gazebo.missing_reason()
    return Finding(reason is None, reason or str(gazebo.require_gazebo()))


def _xvfb() -> Finding:
    reason = gazebo.why_no_rendering()
    return Finding(reason is None, reason or "for Gazebo's camera")


def _compiled() -> Finding:
    if compiled.is_compiled():
        return Finding(True, "lockstep runs use the build of `tierod compile`")
    return Finding(False, compiled.why_not_compilable() or "For faster lockstep runs: tierod compile")


def _library(name: str, purpose: str, trial: str, first: str = "") -> Finding:
    """`first` is a command that installs what the library needs of the system."""
    if not (version := _version(name)):
        return Finding(False, f"For {purpose}: pip install {name}")
    if error := _error_of(trial):
        return Finding(False, f"{name} {version} does not load: {error}. Run: {first}pip install --upgrade {name}")
    return Finding(True, f"{version}, for {purpose}")


def _numba() -> Finding:
    return _library("numba", "`tierod identify slip` and faster LiDARs", "import numba")


def _dask() -> Finding:
    return _library("distributed", "`tierod batch --scheduler`", "import distributed")


def _phidget() -> Finding:
    trial = "from Phidget22.Devices.Stepper import Stepper; Stepper()"
    return _library("phidget22", "a Phidget stepper", trial, first="sudo apt install libusb-1.0-0; ")


def _speech() -> Finding:
    path = shutil.which("espeak-ng")
    return Finding(path is not None, path or "For the car to speak: sudo apt install espeak-ng")


def _dialout() -> Finding:
    groups = {os.getegid(), *os.getgroups()}
    if os.geteuid() == 0 or any(group.gr_name == "dialout" and group.gr_gid in groups for group in grp.getgrall()):
        return Finding(True, "you may open serial devices")
    return Finding(False, "For a car on a serial device: sudo usermod -aG dialout $USER, and log in again.")


def _real_time() -> Finding:
    if _error_of(f"import os; os.sched_setscheduler(0, os.SCHED_RR, os.sched_param({REAL_TIME_PRIORITY}))"):
        line = f"$USER - rtprio {REAL_TIME_PRIORITY}"
        cure = f'echo "{line}" | sudo tee /etc/security/limits.d/tierod.conf'
        return Finding(False, f"For prompt commands on a busy computer: {cure}, and log in again.")
    return Finding(True, "the nodes that pass commands may run before other programs")


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _error_of(code: str) -> str | None:
    """Tries it in another process, which a broken native library may crash."""
    try:
        result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=_TRIAL_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        return f"it took more than {_TRIAL_TIMEOUT_S:.0f} s"
    if result.returncode == 0:
        return None
    return result.stderr.strip().rpartition("\n")[2] or f"it ended with status {result.returncode}"


CHECKS = (
    Check("Python", _python, essential=True),
    Check("libraries", _libraries, essential=True),
    Check("files", _files),
    Check("cache", _cache),
    Check("build tools", _build_tools),
    Check("ROS 2", _ros),
    Check("ros2 launch", _launch),
    Check("Gazebo", _gazebo),
    Check("Xvfb", _xvfb),
    Check("compiled", _compiled),
    Check("numba", _numba),
    Check("Dask", _dask),
    Check("Phidget", _phidget),
    Check("espeak-ng", _speech),
    Check("dialout", _dialout),
    Check("real time", _real_time),
)
