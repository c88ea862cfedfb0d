"""Finds or sets up Gazebo Classic 11, and keeps tierod's plugin built for it."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tierod.errors import SetupError
from tierod.resources import share_path
from tierod.toolchain import gazebo_root, sandbox
from tierod.toolchain.cache import Build, build_once, cached_folder, is_built

_PLUGIN = "libtierod_gazebo.so"
_SET_UP = "Run `scripts/setup-gazebo` or, without a checkout, `tierod setup-gazebo`."
_COMPILE = (
    f"${{CXX:-c++}} -std=c++17 -O2 -Wfatal-errors -DBOOST_BIND_GLOBAL_PLACEHOLDERS -DTBB_SUPPRESS_DEPRECATED_MESSAGES "
    f"-shared -fPIC -Iinclude src/*.cc -o ../../{_PLUGIN} "
    "$(pkg-config --cflags --libs gazebo OGRE OGRE-Paging OGRE-Terrain)"  # Gazebo's camera headers include these
)


@dataclass(frozen=True)
class Gazebo:
    """An installed Gazebo or, with a `root`, the one in that Debian tree."""

    prefix: Path
    root: Path | None = None
    version: str = "11"

    def __str__(self) -> str:
        return f"Gazebo {self.version} in {self.root or self.prefix}"

    def command(
        self,
        script: str,
        variables: Mapping[str, str],
        *,
        writable: Path,
        readable: Sequence[Path] = (),
        own_network: bool = True,
    ) -> list[str]:
        """Runs a shell script where Gazebo is. An installed one gets its own network only if bubblewrap works."""
        shell = [*(f"{name}={value}" for name, value in variables.items()), "sh", "-c", script]
        if self.root is not None:
            enter = sandbox.in_root(self.root, writable=writable, readable=readable, own_network=own_network)
            return [*enter, "/usr/bin/env", "-i", "PATH=/usr/bin:/bin", "LANG=C.UTF-8", *shell]
        enter = [] if sandbox.why_unusable() else sandbox.on_host(own_network=own_network)
        return [*enter, "env", f"--chdir={writable}", *shell]


def missing_reason() -> str | None:
    """Why Gazebo cannot run here, with the cure, or None if it can."""
    if _installed():
        return None
    obstacle = gazebo_root.why_not_possible()
    if is_built(gazebo_root.folder()):
        return obstacle
    return f"Gazebo 11 is not set up. {_SET_UP}" + (f" Before that: {obstacle}" if obstacle else "")


def require_gazebo() -> Gazebo:
    if reason := missing_reason():
        raise SetupError(reason)
    return _installed() or Gazebo(Path("/usr"), gazebo_root.tree())


def why_not_possible() -> str | None:
    """Why `set_up` cannot succeed on this machine as it is, or None."""
    return None if _installed() else gazebo_root.why_not_possible()


def why_no_rendering() -> str | None:
    if shutil.which("Xvfb"):
        return None
    return "Gazebo's camera needs Xvfb. On Debian or Ubuntu: sudo apt install xvfb"


def set_up() -> Gazebo:
    if not _installed():
        gazebo_root.make()
    gazebo = require_gazebo()
    plugin_folder(gazebo)
    return gazebo


def plugin_folder(gazebo: Gazebo) -> Path:
    """Where the plugin is: as colcon built it, or in the cache, compiled first if its sources have changed."""
    if gazebo.root is None and (built := _built_by_colcon()):
        return built
    package = share_path("src", "tierod_gazebo")
    paths = sorted(path for pattern in ("src/**/*", "include/**/*") for path in package.glob(pattern))
    sources = {str(path.relative_to(package)): path.read_bytes() for path in paths if path.is_file()}
    if not sources:
        raise SetupError(f"{package}: the sources of the Gazebo plugin are missing. Install tierod again.")
    folder = cached_folder("gazebo_plugin", [str(gazebo), _COMPILE, *sources, *sources.values()])
    build_once(folder, "building the Gazebo plugin", partial(_compile, gazebo, sources))
    return folder


def _compile(gazebo: Gazebo, sources: Mapping[str, bytes], build: Build) -> None:
    for name, content in sources.items():
        path = build.scratch / "source" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    command = gazebo.command(f"cd {build.scratch.name}/source && {_COMPILE}", {}, writable=build.folder)
    build.run(command, os.environ, "Check the sources in src/tierod_gazebo, and that g++ is installed.")


def _installed() -> Gazebo | None:
    """Only version 11 with its headers counts."""
    server = shutil.which("gzserver")
    if server is None or not shutil.which("pkg-config"):
        return None
    version = subprocess.run(["pkg-config", "--modversion", "gazebo"], capture_output=True, text=True).stdout.strip()
    return Gazebo(Path(server).resolve().parents[1], version=version) if version.startswith("11.") else None


def _built_by_colcon() -> Path | None:
    """The package is plain CMake, so a sourced workspace announces it only on the library path."""
    folders = map(Path, filter(None, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)))
    return next((folder for folder in folders if (folder / _PLUGIN).is_file()), None)
