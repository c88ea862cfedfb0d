import os
import platform
import shutil
import subprocess

import pytest

from tierod.errors import SetupError
from tierod.toolchain import gazebo, gazebo_root, sandbox


@pytest.fixture
def add_program(tmp_path, monkeypatch):
    """An empty cache, and a PATH with only a shell and the programs that the test adds."""
    programs = tmp_path / "bin"
    programs.mkdir()
    for name in ("sh", "env"):
        (programs / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(programs))
    monkeypatch.setenv("TIEROD_CACHE", str(tmp_path / "cache"))
    for variable in ("TIEROD_DEBIAN_MIRROR", "LD_LIBRARY_PATH", "CXX"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(sandbox, "why_unusable", lambda: "No bubblewrap.")

    def add(name, script=""):
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)

    return add


@pytest.mark.usefixtures("add_program")
def test_a_bare_machine_is_told_the_command_and_the_packages(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(gazebo_root, "_KEYRING_FOLDER", tmp_path)
    with pytest.raises(SetupError, match=r"setup-gazebo.*install bubblewrap mmdebstrap debian-archive-keyring uidmap"):
        gazebo.require_gazebo()
    assert "apt install xvfb" in gazebo.why_no_rendering()


@pytest.mark.parametrize(("version", "usable"), [("11.10.2", True), ("9.6.0", False), ("", False)])
def test_an_installation_counts_only_as_version_11_with_headers(add_program, version, usable):
    add_program("gzserver")
    add_program("pkg-config", f"echo {version}")
    assert (gazebo.missing_reason() is None) == usable


def test_the_mirror_is_the_users_choice_or_else_that_of_apt(add_program, monkeypatch):
    with pytest.raises(SetupError, match="TIEROD_DEBIAN_MIRROR"):
        gazebo_root.mirror()
    add_program("apt-get", "echo file:/first/; echo file:/second/")
    assert gazebo_root.mirror() == "file:/first/"
    monkeypatch.setenv("TIEROD_DEBIAN_MIRROR", "file:/chosen/")
    assert gazebo_root.mirror() == "file:/chosen/"


def test_the_plugin_is_built_again_only_when_a_source_changes(add_program, tmp_path, monkeypatch):
    add_program("pkg-config")
    add_program("c++", f"echo ran >>'{tmp_path}/compilations'")
    (tmp_path / "src").mkdir()
    monkeypatch.setattr(gazebo, "share_path", lambda *_: tmp_path)
    folders = []
    for text in ("// one", "// one", "// two"):
        (tmp_path / "src" / "car.hh").write_text(text)
        folders.append(gazebo.plugin_folder(gazebo.Gazebo(tmp_path)))
    assert folders[0] == folders[1] != folders[2]
    assert (tmp_path / "compilations").read_text().split() == ["ran", "ran"]


def test_a_plugin_from_colcon_is_preferred(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "libtierod_gazebo.so").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path / "lib"))
    assert gazebo.plugin_folder(gazebo.Gazebo(tmp_path)) == tmp_path / "lib"


@pytest.mark.usefixtures("add_program")
def test_an_installation_works_without_bubblewrap(tmp_path):
    command = gazebo.Gazebo(tmp_path).command('echo "$WORDS" >said', {"WORDS": "two words"}, writable=tmp_path)
    subprocess.run(command, check=True, timeout=30)
    assert (tmp_path / "said").read_text() == "two words\n"
