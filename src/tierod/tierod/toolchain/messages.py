"""Compiles the message packages into the cache, each on its own so that an edit rebuilds only one."""

import os
import shutil
import sys
import sysconfig
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from tierod.errors import SetupError
from tierod.resources import share_path
from tierod.toolchain import host
from tierod.toolchain.cache import Build, build_once, cached_folder, is_built

PACKAGES = ("ackermann_msgs", "tf2_msgs", "tierod_msgs")

_WHEELS_CMAKE = Path(__file__).with_name("wheels.cmake")
_PYTHON_FOLDER = "python"


def source_folder(package: str) -> Path:
    return share_path("src", package) if package == "tierod_msgs" else share_path("src", "fallbacks", package)


def add_messages(environment: dict[str, str], python: Path, packages: list[str]) -> None:
    """Makes `packages` importable in `environment` by `python`, a virtual environment's, building them if need be."""
    build_environment = dict(environment)
    for package in packages:
        source = source_folder(package)
        prefix = cached_folder(package, _build_inputs(source, python))
        if not is_built(prefix) and (reason := host.why_no_build_tools()):
            raise SetupError(reason)
        build_once(prefix, f"building {package}", partial(_compile, source, python, build_environment))
        host.prepend_path(environment, "PYTHONPATH", prefix / _PYTHON_FOLDER)
        host.prepend_path(environment, "LD_LIBRARY_PATH", prefix / "lib")
        host.prepend_path(environment, "AMENT_PREFIX_PATH", prefix)


def _build_inputs(source: Path, python: Path) -> list[str | bytes]:
    inputs: list[str | bytes] = [str(python.parent), sysconfig.get_config_var("SOABI"), host.sourced_distro() or ""]
    files = [source / "CMakeLists.txt", source / "package.xml", *source.glob("msg/*.msg"), *source.glob("srv/*.srv")]
    for path in [_WHEELS_CMAKE, *sorted(files)]:
        inputs += [path.name, path.read_bytes()]
    return inputs


def _compile(source: Path, python: Path, base_environment: Mapping[str, str], build: Build) -> None:
    environment = dict(base_environment)
    # The generators stumble over some characters in paths, so they work on a copy.
    shutil.copytree(source, build.scratch / "source")
    configure = [
        "cmake",
        "-Ssource",
        "-Bbuild",
        "-GNinja" if shutil.which("ninja") else "-GUnix Makefiles",
        "-DBUILD_TESTING=OFF",
        f"-DCMAKE_INSTALL_PREFIX={build.folder}",
        f"-DPYTHON_INSTALL_DIR={_PYTHON_FOLDER}",
        f"-DPython3_EXECUTABLE={python}",
        f"-DPYTHON_EXECUTABLE={python}",
    ]
    if not host.sourced_distro():
        wheels = python.parent.parent
        host.prepend_path(environment, "AMENT_PREFIX_PATH", wheels)
        host.prepend_path(environment, "CMAKE_PREFIX_PATH", wheels)
        configure += [f"-DCMAKE_PROJECT_INCLUDE={_WHEELS_CMAKE}", f"-DPython3_ROOT_DIR={sys.base_prefix}"]
    cure = f"Check the definitions in {source}, and run `tierod doctor`."
    build.run(configure, environment, cure)
    build.run(["cmake", "--build", "build", "--target", "install", f"-j{os.cpu_count() or 1}"], environment, cure)
