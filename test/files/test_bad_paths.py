import os
import shutil
from pathlib import Path

import pytest

from tierod.cli import main
from tierod.files import text


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """Runs a command among the samples, requires status 2 and no change to a file, and gives the message."""
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path, dirs_exist_ok=True)
    shutil.copy(tmp_path / "run/log.csv", tmp_path)
    (tmp_path / "vesc.yaml").write_text("speed_to_erpm_gain: 4614\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(main, "gc", type("Untouched", (), {"set_threshold": int, "freeze": int}))

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def refusal(command):
        before = contents()
        monkeypatch.setattr("sys.argv", ["tierod", *command.split()])
        with pytest.raises(SystemExit) as end:
            main.main()
        assert (end.value.code, contents()) == (2, before)
        return capsys.readouterr().err

    return refusal


@pytest.mark.parametrize(
    "command", ["check X", "report X", "report run --out X", "slip X --vehicle suv", "track import X"]
)
def test_a_name_that_the_system_refuses_is_bad_input(refusal, command):
    assert "File name too long" in refusal(command.replace("X", "n" * 300))


@pytest.mark.parametrize(
    "command",
    [
        "slip run --vehicle suv --out run/log.csv",
        "slip log.csv --vehicle suv --out servo_car.yaml",
        "identify steering log.csv --vehicle suv --out vesc.yaml",
        "identify accel-map log.csv --out track.csv",
        "report run --out log.csv",
    ],
)
def test_out_never_replaces_another_kind_of_file(refusal, command):
    assert "is left alone" in refusal(command)


def test_a_pipe_that_nothing_writes_to_does_not_hang(refusal, monkeypatch):
    monkeypatch.setattr(text, "_WAIT_FOR_WRITER_MS", 1)
    for name, command in (("a.csv", "check"), ("a", "check"), ("a.mcap", "report")):
        os.mkfifo(name)
        assert "is a pipe" in refusal(f"{command} {name}")


def test_a_name_in_a_message_cannot_steer_the_terminal(refusal):
    assert "\x1b" not in refusal("report \x1b[2J") + refusal("check \x1b[2J")
