"""The environment of scripts/run.

The virtual environment holds only dependencies, so checkouts with the same requirements share it. Each checkout's
own code comes in through PYTHONPATH.
"""

import ast
import os
import re
import sys
from functools import partial
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from tierod.errors import SetupError
from tierod.resources import share_path
from tierod.toolchain import host, messages
from tierod.toolchain.cache import Build, build_once, cached_folder

_LAUNCHER = """#!/usr/bin/env python3
import signal

interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C during the imports needs no traceback
from tierod.cli.main import main

signal.signal(signal.SIGINT, interrupt)
if __name__ == "__main__":
    main()
"""


def prepare_environment() -> dict[str, str]:
    """Sets up whatever is not there yet, and returns the variables to run commands with."""
    environment = host.environment_without_cache()
    distro = host.sourced_distro()
    use_wheels = not (distro or os.environ.get("TIEROD_NO_ROS") or host.why_no_wheels())
    requirements = read_requirements(share_path("pyproject.toml"), ["dev", "ros"] if use_wheels else ["dev"])

    venv = cached_folder("venv", [sys.base_prefix, sys.version, distro or "", _LAUNCHER, *requirements])
    activity = "installing ROS 2 and the Python packages" if use_wheels else "installing the Python packages"
    build_once(venv, activity, partial(_install, requirements, environment))
    environment["VIRTUAL_ENV"] = str(venv)
    host.prepend_path(environment, "PATH", venv / "bin")

    if use_wheels:
        host.prepend_path(environment, "AMENT_PREFIX_PATH", venv)
    if use_wheels or distro:
        try:
            messages.add_messages(environment, venv / "bin" / "python", _messages_to_build(environment))
        except SetupError:
            if not (reason := host.why_no_build_tools()):
                raise
            print(f"tierod: going on without ROS 2, because {reason}", file=sys.stderr)
    host.prepend_path(environment, "PYTHONPATH", share_path("src", "tierod"))
    return environment


def read_requirements(pyproject: Path, extras: list[str]) -> list[str]:
    """Python 3.10 has no TOML parser, but an array of strings with `]` on its own line reads as Python."""
    text = pyproject.read_text(encoding="utf-8")
    requirements: list[str] = []
    for key in ["dependencies", *extras]:
        array = re.search(rf"^{key} = (\[$.*?^\])", text, re.MULTILINE | re.DOTALL)
        if array is None:
            raise SetupError(f"{pyproject}: found no list `{key}`. Write it with one requirement a line.")
        requirements += ast.literal_eval(array[1])
    return requirements


def _messages_to_build(environment: dict[str, str]) -> list[str]:
    """Always this checkout's own messages, and the fallbacks for those that a sourced ROS lacks."""
    search_path = environment.get("PYTHONPATH", "").split(os.pathsep) if host.sourced_distro() else []
    return [name for name in messages.PACKAGES if name == "tierod_msgs" or not PathFinder.find_spec(name, search_path)]


def _install(requirements: list[str], base_environment: dict[str, str], build: Build) -> None:
    cure = "On Debian or Ubuntu: sudo apt install python3-venv"
    if not (find_spec("venv") and find_spec("ensurepip")):
        raise SetupError(f"{sys.executable} lacks the venv module. {cure}")
    # What is on PYTHONPATH today would count as installed, and might be gone tomorrow.
    environment = {name: value for name, value in base_environment.items() if name != "PYTHONPATH"}
    # A sourced ROS was compiled against the system's numpy, and needs other system packages too.
    options = ["--system-site-packages"] if host.sourced_distro() else []
    build.run([sys.executable, "-m", "venv", *options, build.folder], environment, cure)
    build.run(
        [build.folder / "bin" / "python", "-m", "pip", "install", "--no-input", *requirements],
        environment,
        "Check the connection to your package index, then run the command again.",
    )
    launcher = build.folder / "bin" / "tierod"
    launcher.write_text(_LAUNCHER)
    launcher.chmod(0o755)
