from importlib import metadata

import pytest
import typer

from tierod.cli.doctor import doctor
from tierod.toolchain import ros


@pytest.fixture(autouse=True)
def _no_ros(monkeypatch):
    monkeypatch.setattr(ros, "missing_reason", lambda: "Cause. Cure.")


def test_missing_ros_is_explained_and_is_no_failure(capsys):
    doctor()
    assert "missing  ROS 2        Cause. Cure." in capsys.readouterr().out


def test_asked_about_ros_alone_it_answers_by_exit_status(capsys):
    with pytest.raises(typer.Exit) as raised:
        doctor(ros=True)
    assert raised.value.exit_code == 1
    assert capsys.readouterr().out == "Cause. Cure.\n"


def test_a_missing_library_fails_with_the_cure(monkeypatch, capsys):
    def version(name):
        if name == "scipy":
            raise metadata.PackageNotFoundError(name)
        return "2.0"

    monkeypatch.setattr(metadata, "version", version)
    with pytest.raises(typer.Exit):
        doctor()
    assert "pip install scipy" in capsys.readouterr().out
