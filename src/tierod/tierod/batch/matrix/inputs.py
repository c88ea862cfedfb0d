"""The user's files that a batch depends on: where they are, what they hold, and whether they have changed."""

import glob
import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from tierod.batch.matrix.sources import navigator_sources
from tierod.control.navigation import BUILT_IN
from tierod.errors import InputError
from tierod.sim.tracks.spec import parse_spec
from tierod.vehicle.loading import built_in_vehicles, load_vehicle

PEDAL_MAPS = ("accel_map", "brake_map")
_PEDAL_MAP_KEYS = tuple(f"drive.{name}" for name in PEDAL_MAPS)


class Choice(NamedTuple):
    """One value of a list in the batch file."""

    written: str
    """As `tierod sim` takes it in the batch file's folder."""
    absolute: str
    """As it takes it anywhere."""
    digest: str = ""
    """Of the user's files behind it. Empty if there are none."""


class Inputs:
    """Resolves the names in a batch file, and keeps a digest of each file behind them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.vehicles: dict[str, dict[str, Any]] = {}
        self.import_roots: list[Path] = []
        self._digests: dict[Path, str] = {}
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._extra_digest = ""

    @property
    def files(self) -> list[Path]:
        """Those that are read during a run."""
        return list(self._digests)

    def require_unchanged(self) -> None:
        for file, stamp in self._stamps.items():
            if _stamp(file) != stamp:
                if _digest_of_file(file) != self._digests[file]:
                    raise InputError(f"{file}: has changed while the batch ran. Start the batch again.")
                self._stamps[file] = _stamp(file)

    def add_files(self, patterns: Iterable[str]) -> None:
        """What the user's navigators read besides their code. To be called before `follower`."""
        places = [self._absolute(name) for pattern in patterns for name in self._matches(pattern)]
        files = [file for place in places for file in (_files_in(place) if place.is_dir() else [place])]
        self._extra_digest = self._register(files)

    def vehicle(self, name: str) -> Choice:
        built_in = name in built_in_vehicles()
        data = self.vehicles[name] = load_vehicle(name if built_in else self._absolute(name)).model_dump()
        maps = {key: Path(data["drive"][key]) for key in PEDAL_MAPS if data["drive"].get(key)}
        # By content, so that neither a comment nor a move of the whole folder is a change.
        drive = data["drive"] | {key: self._register([file]) for key, file in maps.items()}
        return Choice(_with_home(name), name, digest_of(data | {"drive": drive}))

    def tracks(self, text: str) -> list[Choice]:
        """Several, if the file's name is a pattern."""
        whole = str(self.folder / _with_home(text))
        try:
            if not parse_spec(text).is_file:
                return [Choice(text, text)]
        except InputError:
            if not glob.has_magic(text) and not os.path.lexists(parse_spec(whole).name):
                raise
        options = whole[len(parse_spec(whole).name) :]
        files = {name: self._absolute(name) for name in self._matches(text.removesuffix(options))}
        return [Choice(name + options, f"{file}{options}", self._register([file])) for name, file in files.items()]

    def follower(self, name: str) -> Choice:
        if name in BUILT_IN:
            return Choice(name, name)
        sources = navigator_sources(name.partition(":")[0], self.folder)
        self.import_roots += sources.import_roots
        return Choice(name, name, digest_of([self._register(sources.files), self._extra_digest]))

    def parameter(self, key: str, value: object) -> Choice:
        if key in _PEDAL_MAP_KEYS and isinstance(value, str):
            file = self._absolute(value)
            return Choice(_assignment(key, _with_home(value)), _assignment(key, str(file)), self._register([file]))
        return Choice(_assignment(key, value), _assignment(key, value))

    def _absolute(self, name: str) -> Path:
        return Path(os.path.normpath(self.folder / _with_home(name)))

    def _matches(self, pattern: str) -> list[str]:
        pattern = _with_home(pattern)
        if os.path.lexists(self._absolute(pattern)):
            return [pattern]
        if names := sorted(glob.glob(pattern, root_dir=self.folder, recursive=True)):  # noqa: PTH207 (may be absolute)
            return names
        raise InputError(f"{self._absolute(pattern)}: there is no such file. Names are relative to the batch file.")

    def _register(self, files: list[Path]) -> str:
        for file in files:
            if file not in self._digests:
                self._stamps[file] = _stamp(file)
                self._digests[file] = _digest_of_file(file)
        return digest_of([(file.name, self._digests[file]) for file in files])


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def _assignment(key: str, value: object) -> str:
    return f"{key}={json.dumps(value, ensure_ascii=False, default=str)}"


def _with_home(name: str) -> str:
    return os.path.expanduser(name)  # noqa: PTH111 (Path raises for an unknown user, and drops a leading ./)


def _files_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _digest_of_file(file: Path) -> str:
    digest = hashlib.sha256()
    try:
        if not file.is_file():
            raise InputError(f"{file}: is not a file. Names are relative to the batch file.")
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None
    return digest.hexdigest()
