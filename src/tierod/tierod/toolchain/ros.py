"""Whether ROS 2 nodes can run here, and the environment they need. Nothing here imports rclpy."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from tierod.errors import SetupError
from tierod.toolchain import host, messages

_RESTARTED = "TIEROD_RESTARTED_FOR_MESSAGES"


def missing_reason() -> str | None:
    """Why ROS 2 nodes cannot run here, with the cure, or None if they can in `node_environment()`."""
    if is_installed("rclpy"):
        unbuilt = missing_messages()
        if not all(messages.source_folder(package).is_dir() for package in unbuilt):  # colcon installs no sources
            return f"{', '.join(unbuilt)} not found. Run `rosdep install` and `colcon build`, then source the result."
        return host.why_no_build_tools() if unbuilt else None
    if distro := host.sourced_distro():
        return f"ROS 2 {distro} is sourced, but {sys.executable} cannot find its rclpy. Use the Python of that ROS."
    if os.environ.get("TIEROD_NO_ROS"):
        return "TIEROD_NO_ROS is set. Unset it to use ROS 2."
    return host.why_no_wheels() or (
        "rclpy is not installed. Source a ROS 2 installation, use scripts/run, or install tierod with its `ros` extra."
    )


def node_environment() -> dict[str, str]:
    """The environment to start nodes in. Messages that neither scripts/run nor colcon provided are built first."""
    if reason := missing_reason():
        raise SetupError(reason)
    environment = dict(os.environ)
    messages.add_messages(environment, Path(sys.executable), missing_messages())
    return environment


def require_ros() -> None:
    """Returns only in a process that can run nodes. If the messages need a new environment, the program restarts."""
    environment = node_environment()
    if missing_messages():
        if environment.get(_RESTARTED):
            raise SetupError(f"{', '.join(missing_messages())} built, but not found. Run `tierod doctor`.")
        os.execve(sys.executable, sys.orig_argv, {**environment, _RESTARTED: "1"})


def missing_messages() -> list[str]:
    return [package for package in messages.PACKAGES if not is_installed(package)]


def is_installed(module: str) -> bool:
    """A mere folder of that name, such as src/tierod_msgs or launch, does not count."""
    spec = find_spec(module)
    return spec is not None and spec.origin is not None
