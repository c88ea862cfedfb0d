"""The lists of what tierod needs and ships, held against its code and against each other."""

import ast
import re
import sys
from fnmatch import fnmatch
from xml.etree import ElementTree

import pytest

from tierod.resources import share_path
from tierod.toolchain.checkout import read_requirements
from tierod.toolchain.diagnosis import OLDEST_LIBRARIES

PYPROJECT = share_path("pyproject.toml")
PACKAGE = share_path("src", "tierod", "tierod")
DISTRIBUTIONS = {
    "PIL": "matplotlib",  # which requires it
    "Phidget22": "phidget22",
    "can": "python-can",
    "mypyc": "mypy",
    "ruamel": "ruamel.yaml",
    "serial": "pyserial",
    "vehiclemodels": "commonroad-vehicle-models",
    "yaml": "pyyaml",
}
ROSDEP_KEYS = {
    "cantools": "python3-cantools-pip",
    "mcap": "mcap-ros2-support",
    "pyserial": "python3-serial",
    "python-can": "python3-can",
    "pyyaml": "python3-yaml",
    "rosbags": "python3-rosbags-pip",
    "xacro": "xacro",
}


def required(*extras):
    return {re.match(r"[\w.-]+", requirement)[0] for requirement in read_requirements(PYPROJECT, list(extras))}


def manifest(package):
    return ElementTree.parse(share_path("src", package, "package.xml"))


@pytest.fixture(scope="module")
def imported():
    lines = (
        line
        for path in PACKAGE.rglob("*.py")
        for line in re.findall(r"^ *(?:from ([\w.]+) import |import ([\w.]+)(?: as \w+)?$)", path.read_text(), re.M)
    )
    modules = {"".join(line).partition(".")[0] for line in lines} - {"tierod", *sys.stdlib_module_names}
    return {DISTRIBUTIONS.get(module, module) for module in modules}


def test_package_xml_names_every_required_library_and_every_imported_ros_package(imported):
    named = {element.text for element in manifest("tierod").iter("exec_depend")}
    assert {ROSDEP_KEYS.get(name, f"python3-{name}") for name in required()} <= named
    assert imported - required("dev", "fast") <= named


def test_every_required_library_is_used(imported):
    assert required("cluster", "fast", "phidget") <= imported


def test_the_doctor_asks_for_the_versions_that_pip_does():
    assert [f"{name}>={oldest}" for name, oldest in OLDEST_LIBRARIES.items()] == read_requirements(PYPROJECT, [])


def test_all_packages_have_one_version():
    versions = {manifest(package).findtext("version") for package in ("tierod", "tierod_gazebo", "tierod_msgs")}
    assert versions == {re.search(r'^version = "(.*)"', PYPROJECT.read_text(), re.M)[1]}


def test_colcon_installs_every_data_file_inside_the_package():
    setup = (PACKAGE.parent / "setup.py").read_text()
    patterns = ast.literal_eval(re.search(r"package_data=(\{.*\})", setup)[1])[""]
    names = {path.name for path in PACKAGE.rglob("[!.]*") if path.is_file() and "__pycache__" not in path.parts}
    assert [name for name in names if not any(fnmatch(name, pattern) for pattern in ["*.py", *patterns])] == []
