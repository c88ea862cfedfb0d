from importlib import metadata

import pytest
import typer

from tierod.cli.doctor import doctor
from tierod.toolchain import diagnosis, ros


@pytest.fixture(autouse=True)
def _no_ros_and_no_slow_imports(monkeypatch):
    monkeypatch.setattr(diagnosis, "_error_of", lambda code: None)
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
        return "100.0"

    monkeypatch.setattr(metadata, "version", version)
    with pytest.raises(typer.Exit):
        doctor()
    assert "pip install 'scipy>=1.8'" in capsys.readouterr().out
