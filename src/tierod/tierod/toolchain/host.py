"""What this machine offers."""

import os
import platform
import shutil
import sys
import sysconfig
from pathlib import Path

from tierod.toolchain.cache import is_cached


def sourced_distro() -> str | None:
    """The name of the ROS 2 installation that the user has sourced, if any."""
    return os.environ.get("ROS_DISTRO") if os.environ.get("ROS_VERSION") == "2" else None


def why_no_wheels() -> str | None:
    """Why the ROS 2 wheels cannot be installed here, or None if they can."""
    libc, version = platform.libc_ver()
    recent_glibc = libc == "glibc" and [int(part) for part in version.split(".")[:2]] >= [2, 28]
    if platform.machine() == "x86_64" and recent_glibc and sys.version_info < (3, 14):
        return None
    return (
        "ROS 2 wheels exist only for Python 3.10 to 3.13 on x86_64 Linux with glibc 2.28 or newer, and this is "
        f"Python {platform.python_version()} on {platform.machine()} {platform.system()}. Install ROS 2 and source it."
    )


def why_no_build_tools() -> str | None:
    """What is lacking to compile messages, with the cure, or None if nothing is."""
    tools = [
        ("a C compiler", "gcc", shutil.which("cc") or os.environ.get("CC")),
        ("a C++ compiler", "g++", shutil.which("c++") or os.environ.get("CXX")),
        ("cmake", "cmake", shutil.which("cmake")),
        ("make", "make", shutil.which("make") or shutil.which("ninja")),
        ("Python's headers", "python3-dev", Path(sysconfig.get_path("include"), "Python.h").exists()),
    ]
    missing = {name: package for name, package, found in tools if not found}
    if not missing:
        return None
    return (
        f"building the ROS 2 messages needs {', '.join(missing)}. "
        f"On Debian or Ubuntu: sudo apt install {' '.join(missing.values())}"
    )


def prepend_path(environment: dict[str, str], variable: str, folder: Path) -> None:
    others = [entry for entry in environment.get(variable, "").split(os.pathsep) if entry and entry != str(folder)]
    environment[variable] = os.pathsep.join([str(folder), *others])


def environment_without_cache() -> dict[str, str]:
    """The environment less what an enclosing scripts/run added, which may belong to another checkout."""
    environment = dict(os.environ)
    for variable in ("PATH", "PYTHONPATH", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH"):
        entries = environment.pop(variable, "").split(os.pathsep)
        if kept := [entry for entry in entries if entry and not is_cached(entry)]:
            environment[variable] = os.pathsep.join(kept)
    # The wheels' start-up hook sets their library path only while this is unset.
    environment.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    return environment
