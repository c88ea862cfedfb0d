"""Which executables the autopilot may run: those of installed ROS packages, as the ament index lists them."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from tierod.errors import InputError
from tierod.files.problems import closest_name
from tierod.files.text import shorten

OWN_PACKAGE, OWN_EXECUTABLE = "tierod", "follower"
_INDEX = "share/ament_index/resource_index/packages"
# These run code that their arguments give, so an allow list has to name them in full.
_INTERPRETERS = ("topic_tools/transform", "topic_tools/relay_field", "xacro/*", "rosidl_*/*", "ament_*/*", "launch*/*")


def matches(names: Iterable[str], patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, pattern) for name in names for pattern in patterns)


class Packages:
    """A name from the file is only ever compared with what is listed here, and never made into a path."""

    def __init__(self, allowed: Sequence[str] = ()) -> None:
        """`allowed` has patterns of `package` or `package/executable`. With none, any package will do."""
        self._allowed = allowed
        self._folders: dict[str, Path] = {}
        for prefix in map(Path, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            for marker in _files_in(prefix / _INDEX) if prefix.is_absolute() else ():
                self._folders.setdefault(marker.name, prefix / "lib" / marker.name)

    def find(self, package: str, executable: str) -> Path | None:
        """None for tierod's follower, which needs no entry in the index."""
        if "/" in package + executable:
            raise InputError("nothing is run by its path. Name an installed ROS package, and then its executable.")
        if package == OWN_PACKAGE:
            if executable != OWN_EXECUTABLE:
                raise InputError(f"of tierod only the follower may be started here, not '{shorten(executable)}'.")
            program = None
        else:
            program = self._installed(package, executable)
        name = f"{package}/{executable}"
        if self._allowed and not matches((package, name), self._allowed):
            raise InputError(f"{name} is not on this car's allow list, which is {', '.join(self._allowed)}.")
        if matches([name], _INTERPRETERS) and name not in self._allowed:
            raise InputError(f"{name} can run code from its arguments. It starts only if the allow list names it so.")
        return program

    def _installed(self, package: str, executable: str) -> Path:
        if package not in self._folders:
            cure = _suggestion(package, [*self._folders, OWN_PACKAGE]) or "Install it, or source its workspace."
            raise InputError(f"the ROS package '{shorten(package)}' is not installed. {cure}")
        programs = {path.name: path for path in _files_in(self._folders[package]) if os.access(path, os.X_OK)}
        if executable not in programs:
            cure = _suggestion(executable, programs) or f"It has {', '.join(list(programs)[:12]) or 'none'}."
            raise InputError(f"the package {package} has no executable '{shorten(executable)}'. {cure}")
        return programs[executable]


def _files_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    return []


def _suggestion(name: str, known: Iterable[str]) -> str:
    meant = closest_name(name, known)
    return f"Did you mean {meant}?" if meant else ""
