"""The checks of `tierod doctor`. A new one is a function and a line in CHECKS."""

import os
import platform
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata

from tierod.resources import cache_dir
from tierod.toolchain import gazebo, host, messages, ros

_LIBRARIES = ("matplotlib", "numpy", "pydantic", "pyyaml", "rich", "scipy", "shapely", "typer", "xacro")
_IMPORT_TIMEOUT_S = 60.0


@dataclass(frozen=True)
class Finding:
    ok: bool
    detail: str  # what was found, or the cause and the cure


@dataclass(frozen=True)
class Check:
    name: str
    examine: Callable[[], Finding]
    essential: bool = False  # without it, not even a lockstep run works


def _python() -> Finding:
    return Finding(True, f"{platform.python_version()} on {platform.machine()}, {sys.executable}")


def _libraries() -> Finding:
    found, missing = [], []
    for name in _LIBRARIES:
        try:
            found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            missing.append(name)
    if missing:
        return Finding(False, f"Run: pip install {' '.join(missing)}")
    if metadata.version("pydantic").startswith("1."):
        return Finding(False, "pydantic is too old. Run: pip install 'pydantic>=2'")
    return Finding(True, ", ".join(found))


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
    if error := _import_error(modules):
        return Finding(False, f"{error}. Source ROS 2 and build again or, with scripts/run, delete {cache_dir()}.")
    distro = host.sourced_distro()
    origin = f"{distro}, sourced" if distro else "from wheels"
    return Finding(True, origin + (f"; {', '.join(unbuilt)} will be built on first use" if unbuilt else ""))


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


def _import_error(modules: list[str]) -> str | None:
    """Imports in another process, which a broken native library may crash."""
    command = [sys.executable, "-c", f"import {', '.join(modules)}"]
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=_IMPORT_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        return f"importing took more than {_IMPORT_TIMEOUT_S:.0f} s"
    if result.returncode == 0:
        return None
    return result.stderr.strip().rpartition("\n")[2] or f"importing ended with status {result.returncode}"


CHECKS = (
    Check("Python", _python, essential=True),
    Check("libraries", _libraries, essential=True),
    Check("cache", _cache),
    Check("build tools", _build_tools),
    Check("ROS 2", _ros),
    Check("ros2 launch", _launch),
    Check("Gazebo", _gazebo),
    Check("Xvfb", _xvfb),
)
