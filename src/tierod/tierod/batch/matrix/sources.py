"""Finds the source files behind a result, without running any of them."""

import ast
import hashlib
import importlib.util
import os
import sys
import warnings
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder, all_suffixes
from pathlib import Path
from typing import NamedTuple

_TIEROD = Path(__file__).resolve().parents[2]
_INSTALLED = {"site-packages", "dist-packages"}
_CODE_SUFFIXES = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")


class Sources(NamedTuple):
    """A navigator's code."""

    files: list[Path]
    import_roots: list[Path]
    """The folders from which they are imported."""


def tierod_digest() -> str:
    """Differs when any of tierod's code does, even under the same version number."""
    digest = hashlib.sha256()
    for file in sorted(_TIEROD.rglob("*.py")):
        name = file.relative_to(_TIEROD)
        if name.parts[0] != "share":  # only a wheel has it
            digest.update(name.as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()


def import_path() -> list[str]:
    """This program's, but for the current folder that `python -m` puts first and the tierod command does not."""
    entries = [str(Path(entry).absolute()) for entry in sys.path]
    return [*entries[entries[:1] == [str(Path.cwd())] :], str(_TIEROD.parent)]


def navigator_sources(module: str, folder: Path) -> Sources:
    """The module's package, and whatever that imports which is not an installed library."""
    sources = Sources([], [])
    first = module.partition(".")[0]
    waiting, seen = [first], {first}
    while waiting:
        name = waiting.pop()
        for place in _places(name, folder):
            if name != first and _INSTALLED & set(place.parts):
                continue
            sources.import_roots.append(place.parent)
            files = sorted(_code_in(place)) if place.is_dir() else [place]
            sources.files.extend(files)
            imported = {each for file in files for each in _imported_names(file)} - seen
            seen |= imported
            waiting += sorted(imported)
    return sources


def _places(name: str, folder: Path) -> list[Path]:
    """A top-level module's file, or a package's folders."""
    if name == "tierod" or name in sys.stdlib_module_names or not name.isidentifier():
        return []
    spec = PathFinder.find_spec(name, [*import_path(), str(folder)]) or _installed_editable(name)
    if spec is None:
        return []
    places = map(Path, spec.submodule_search_locations or [spec.origin or ""])
    return [place for place in dict.fromkeys(places) if place.is_absolute() and place.exists()]


def _installed_editable(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _code_in(package: Path) -> Iterator[Path]:
    for folder, inner, names in os.walk(package, followlinks=True):
        inner[:] = [name for name in inner if name.isidentifier()]
        files = (Path(folder, name) for name in names if name.endswith(_CODE_SUFFIXES))
        yield from filter(Path.is_file, files)


def _imported_names(file: Path) -> Iterator[str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(file.read_bytes() if file.suffix == ".py" else b"")
    except (OSError, SyntaxError, ValueError, RecursionError):
        return  # loading the follower will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
