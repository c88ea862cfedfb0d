import subprocess
import sys

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tierod.cli.main import _subcommand_help, app

HEAVY = {"numpy", "scipy", "pydantic", "yaml", "rich", "matplotlib", "rosbags", "mcap", "rclpy", "numba", "distributed"}


def commands(command=None, words=()):
    for name, inner in getattr(command or get_command(app), "commands", {}).items():
        yield [*words, name]
        yield from commands(inner, (*words, name))


def test_no_help_page_imports_a_heavy_package():
    script = f"""
import contextlib, sys
from tierod.cli.main import main
for words in {[[], *commands()]}:
    sys.argv[1:] = [*words, "--help"]
    with contextlib.suppress(SystemExit):
        main()
print(*sys.modules, file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, timeout=60)
    assert "Usage: tierod identify slip" in done.stdout
    assert not HEAVY & set(done.stderr.split())


def test_the_short_cut_gives_typers_own_page(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for words in commands():
        page = CliRunner().invoke(app, [*words, "--help"], prog_name="tierod", terminal_width=78).output
        assert _subcommand_help([*words, "--help"]).split() == page.split()


@pytest.mark.parametrize("words", [["simm", "--help"], ["sim", "--track", "--help"], ["sim", "--gui"]])
def test_anything_else_is_left_to_typer(words):
    assert _subcommand_help(words) is None
