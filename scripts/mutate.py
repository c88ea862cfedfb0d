"""The Python half of scripts/mutate: makes small changes to a module, and prints those that its tests do not notice.

mutmut makes the mutants. They are run here, because its own runner leaves out constants, and names mutants by a count
that moves with every edit. The text of messages, which is any string with a space in it, is not mutated. Nor is one
empty value swapped for another, such as None for False: they act alike, and mypy tells them apart.
"""

import gc
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import cache_from_source
from pathlib import Path

import pytest

MUTMUT = "mutmut==3.8.1"
ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("src/tierod/tierod")
EQUIVALENTS = Path("test/safety/equivalent_mutants.txt")
PYTEST = ["-x", "--noconftest", "--assert=plain", "-pno:terminal", "-pno:cacheprovider", "-pno:unraisableexception"]
EMPTY_SWAPS = ("{False -> None}", '{"" -> None}', "{[] -> None}", '{None -> ""}')
# A mutant that loops for ever counts as killed.
PATIENCE_S = 20


def targets() -> dict[str, tuple[Path, Path]]:
    """The source and the tests of each module."""
    found = {"bridge": (PACKAGE / "hardware/bridge.py", Path("test/hardware/test_bridge.py"))}
    for file in sorted((ROOT / PACKAGE / "safety").rglob("[a-z]*.py")):
        path = file.relative_to(ROOT / PACKAGE / "safety")
        tests = Path("test/safety/direct") / path.with_name(f"test_{path.name}")
        found[str(path.with_suffix(""))] = (file.relative_to(ROOT), tests)
    return found


def install_mutmut() -> None:
    """Beside the environment's own packages, so that it changes none of them."""
    folder = Path(sys.prefix) / MUTMUT.replace("==", "-")
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--target", folder, MUTMUT], check=True)
    sys.path.append(str(folder))


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """The name and the code of each."""
    from libcst import SimpleString
    from mutmut.mutation.file_mutation import create_mutations

    disguise = ("@property", "@staticmethod  # property")  # mutmut skips properties
    module, mutations, *_ = create_mutations("", source.replace(*disguise))
    for mutation in mutations:
        old, new, function = mutation.original_node, mutation.mutated_node, mutation.contained_by_top_level_function
        # Of the three mutants of a word, two only change its case.
        if isinstance(old, SimpleString) and (" " in old.value or "XX" not in new.value):
            continue
        code = module.deep_replace(old, new).code.replace(*reversed(disguise))
        place = getattr(getattr(function, "name", None), "value", "top")
        name = f"{place}: {change(source, code)}"
        if not any(swap in name for swap in EMPTY_SWAPS):
            yield name, code


def change(source: str, mutant: str) -> str:
    """The changed line, as in `if speed {< -> <=} limit:`."""
    old, new = (re.findall(r"[\w.]+|[<>=!]+|[^\w.]", text) for text in (source, mutant))
    start = shared(old, new)
    end = shared(old[start:][::-1], new[start:][::-1])
    before, after = "".join(old[:start]).rpartition("\n")[2], "".join(old[len(old) - end :]).partition("\n")[0]
    was, now = ("".join(words[start : len(words) - end]) for words in (old, new))
    return " ".join(f"{before}{{{was} -> {now}}}{after}".split())


def shared(one: list[str], other: list[str]) -> int:
    """How many words the two start with alike."""
    length = min(len(one), len(other))
    return next((index for index in range(length) if one[index] != other[index]), length)


def passes(tests: Path, source: Path, code: str) -> bool:
    """In a fork, which finds the slow imports done."""
    source.write_text(code)
    gc.freeze()  # or the child's collector copies all of the memory
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        signal.alarm(PATIENCE_S)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        for name in list(sys.modules):
            if name.startswith(("tierod.safety", "tierod.hardware.bridge", "test.")):
                del sys.modules[name]
        os._exit(pytest.main([*PYTEST, str(tests)]))
    finally:
        os._exit(1)


def check(module: str, source: Path, tests: Path) -> bool:
    original = source.read_text()
    sys.dont_write_bytecode = False
    loaded = tests.exists() and pytest.main([*PYTEST, "--collect-only", str(tests)]) == 0
    # Cached bytecode is known by its source's size and time in seconds, which two mutants can share.
    sys.dont_write_bytecode = True
    Path(cache_from_source(str(source))).unlink(missing_ok=True)
    if not (loaded and passes(tests, source, original)):
        print(f"{module}: {tests} is missing, or fails with no mutant")
        return False
    listed = {line for line in EQUIVALENTS.read_text().splitlines() if line.startswith(f"{module} ")}
    made = [(f"{module} {name}", passes(tests, source, code)) for name, code in mutants(original)]
    source.write_text(original)
    alive = [name for name, survived in made if survived]
    unlisted = [name for name in alive if name not in listed]
    for name in unlisted:
        print(name)
    for name in sorted(listed.difference(alive)):
        print(f"Listed as equivalent, but killed or gone: {name}")
    counts = f"{len(made) - len(alive)} killed, {len(alive) - len(unlisted)} equivalent, {len(unlisted)} surviving"
    print(f"== {module}: {len(made)} mutants, {counts}", flush=True)
    return not unlisted


def main() -> int:
    known = targets()
    modules = sys.argv[1:] or list(known)
    if not set(modules) <= set(known):
        print(f"usage: scripts/mutate [MODULE...], from: {' '.join(known)}", file=sys.stderr)
        return 2
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))  # so that the scratch copy is removed
    install_mutmut()
    os.environ.update(TIEROD_COMPILED="0", OPENBLAS_NUM_THREADS="1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    with tempfile.TemporaryDirectory(prefix="tierod-mutate-") as scratch:
        for folder in ("config", "src", "test"):
            shutil.copytree(ROOT / folder, Path(scratch, folder), symlinks=True)
        os.chdir(scratch)
        Path("pytest.ini").write_text("[pytest]\naddopts = --import-mode=importlib\n")
        sys.path[:0] = [str(PACKAGE.parent.resolve()), str(Path("test").resolve())]
        results = [check(module, *known[module]) for module in modules]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
