import os
import platform

import pytest

from tierod.errors import SetupError
from tierod.resources import share_path
from tierod.toolchain import host, ros
from tierod.toolchain.cache import cached_folder
from tierod.toolchain.checkout import read_requirements


@pytest.fixture
def no_rclpy(monkeypatch):
    monkeypatch.setattr(ros, "is_installed", lambda module: False)
    for variable in ("ROS_VERSION", "TIEROD_NO_ROS"):
        monkeypatch.delenv(variable, raising=False)


def test_a_missing_compiler_is_named_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.delenv("CXX", raising=False)
    assert "a C++ compiler, cmake" in host.why_no_build_tools()
    assert "sudo apt install gcc g++ cmake make" in host.why_no_build_tools()


@pytest.mark.usefixtures("no_rclpy")
def test_a_machine_without_wheels_is_told_to_install_ros(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    with pytest.raises(SetupError, match=r"aarch64.*Install ROS 2"):
        ros.node_environment()


@pytest.mark.usefixtures("no_rclpy")
def test_a_sourced_ros_for_another_python_is_named(monkeypatch):
    monkeypatch.setenv("ROS_VERSION", "2")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    assert "jazzy is sourced" in ros.missing_reason()


def test_a_mere_folder_is_not_an_installed_package(monkeypatch, tmp_path):
    (tmp_path / "only_a_folder").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    assert not ros.is_installed("only_a_folder")


def test_messages_of_an_enclosing_run_are_dropped_and_the_users_paths_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("TIEROD_CACHE", str(tmp_path))
    ours, theirs = cached_folder("tierod_msgs", []) / "lib", tmp_path / "mine" / "lib"
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{ours}{os.pathsep}{theirs}")
    assert host.environment_without_cache()["LD_LIBRARY_PATH"] == str(theirs)


def test_requirements_are_read_as_a_toml_parser_reads_them():
    tomllib = pytest.importorskip("tomllib")
    pyproject = share_path("pyproject.toml")
    project = tomllib.loads(pyproject.read_text())["project"]
    extras = project["optional-dependencies"]
    assert read_requirements(pyproject, ["dev", "ros"]) == project["dependencies"] + extras["dev"] + extras["ros"]
