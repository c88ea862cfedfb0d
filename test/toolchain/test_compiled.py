"""The whole build takes minutes, so these compile one module. `tierod bench lockstep` compares whole laps."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tierod.errors import SetupError
from tierod.toolchain import compiled
from tierod.toolchain.constants import with_final_constants

SCRIPT = """
from tierod.toolchain import compiled
compiled.MODULES = ("tierod.signals.angles",)
{before}
used = compiled.use_compiled()
from tierod.signals.angles import wrap_angle
print(used, type(wrap_angle).__name__, wrap_angle(7.0))
"""


def test_every_listed_module_exists():
    assert all(map(find_spec, compiled.MODULES))


def test_marking_constants_changes_no_value_and_no_line_number():
    source = '"""About."""\nA = -1.5  # why\nB, C = range(3, 5)\nD, E = (1, 2), 3\nF = A * 2\nG = "ab"\nh = 1\n'
    marked, before, after = with_final_constants(source), {}, {}
    exec(source, before)
    exec(marked, after)
    assert all(after[name] == before[name] for name in "ABCDEFGh")
    assert list(after["__annotations__"]) == list("ABCG")
    assert marked.count("\n") == source.count("\n")


def test_missing_tools_are_named_with_their_cure(monkeypatch, tmp_path):
    monkeypatch.setenv("TIEROD_CACHE", str(tmp_path))
    monkeypatch.setattr(compiled, "find_spec", lambda name: None)
    with pytest.raises(SetupError, match="pip install mypy"):
        compiled.build_compiled()


@pytest.mark.skipif(bool(compiled.why_not_compilable()), reason=str(compiled.why_not_compilable()))
def test_a_build_gives_the_same_result_and_is_used_only_when_that_is_safe(tmp_path):
    package = shutil.copytree(Path(compiled.__file__).parents[1], tmp_path / "tierod")
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "TIEROD_CACHE": str(tmp_path / "cache")}

    def run(before="", switch="1"):
        command = [sys.executable, "-c", SCRIPT.format(before=before)]
        return subprocess.check_output(command, env=environment | {compiled.SWITCH: switch}, text=True).split()

    plain = run()
    assert plain[:2] == ["False", "function"]
    assert run("compiled.build_compiled()") == ["True", "builtin_function_or_method", plain[2]]
    assert run(switch="0") == plain
    assert run("import tierod.signals.angles") == plain
    with (package / "records" / "commands.py").open("a") as source:
        source.write("# changed\n")
    assert run() == plain
