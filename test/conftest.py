"""What every test shares: real data, isolation from the user's network and files, skipping without ROS or Gazebo."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from tierod.errors import DeviceError
from tierod.hardware.phidget import new_channel
from tierod.toolchain import gazebo, ros

TEST_DIR = Path(__file__).resolve().parent

settings.register_profile("tierod", derandomize=True, deadline=None, database=None)
settings.load_profile("tierod")

# On a busy machine, numpy's threads spin while they wait for each other, and a fit takes ten times as long.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
# Domain 0 is everyone's default, and those above 101 use ports that Linux hands out to other programs.
os.environ.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 101))


def require_ros():
    reason = ros.missing_reason()
    if reason is None and (unbuilt := ros.missing_messages()):
        reason = f"{', '.join(unbuilt)} not built. Run the tests with scripts/test."
    if reason:
        skip_unless_required("ros", "ROS 2", reason)


def is_required(keyword):
    return keyword in os.environ.get("TIEROD_REQUIRE", "").replace(",", " ").split()


def require_gazebo():
    if is_required("gazebo") and not gazebo.why_not_possible():
        gazebo.set_up()  # waits for a set-up that is under way
    if reason := gazebo.missing_reason():
        skip_unless_required("gazebo", "Gazebo", reason)


def skip_unless_required(keyword, name, reason):
    if is_required(keyword):
        pytest.fail(f"TIEROD_REQUIRE asks for {name}, but {reason}", pytrace=False)
    pytest.skip(f"no {name}: {reason}", allow_module_level=True)


class RosModule(pytest.Module):
    """A test file that may import rclpy at its top."""

    def collect(self):
        require_ros()
        self.add_marker("ros")
        return super().collect()


class GazeboModule(pytest.Module):
    def collect(self):
        require_gazebo()
        self.add_marker("gazebo")
        return super().collect()


def pytest_pycollect_makemodule(module_path, parent):
    for folder, kind in (("ros", RosModule), ("gazebo", GazeboModule)):
        if module_path.is_relative_to(TEST_DIR / folder):
            return kind.from_parent(parent, path=module_path)
    return None


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros"):
        require_ros()
    if item.get_closest_marker("gazebo"):
        require_gazebo()


@pytest.fixture(scope="session", autouse=True)
def _private_user_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "ROS_HOME"):
            patch.setenv(variable, str(tmp_path_factory.mktemp(variable.lower())))
        yield


@pytest.fixture(scope="session")
def phidget_library():
    """Even its exceptions call the compiled library, which needs libusb."""
    try:
        new_channel()
    except DeviceError as error:
        skip_unless_required("phidget", "Phidget22", str(error))


@pytest.fixture(scope="session")
def data_dir():
    """Real logs, tracks and configuration files, which are not part of the project."""
    folder = Path(os.environ.get("TIEROD_DATA") or TEST_DIR.parents[1] / "shared" / "data").resolve()
    if not folder.is_dir():
        pytest.skip(f"no real data in {folder}; set TIEROD_DATA to where it is")
    return folder
