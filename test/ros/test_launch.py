"""The launch files, under the real `ros2 launch`."""

import shutil
import signal

import pytest

from support.processes import wait_until
from support.ros_probe import Probe, drive
from support.ros_stack import Program, new_namespace
from tierod.stack.names import CAR_NODES, SIMULATOR
from tierod.toolchain.ros import is_installed

pytestmark = pytest.mark.skipif(
    not (is_installed("launch_ros") and shutil.which("ros2")), reason="needs ros2 launch and a colcon build of tierod"
)
LAUNCH = ("ros2", "launch", "tierod", "sim.launch.py")
LAUNCH_CAR = ("ros2", "launch", "tierod", "car.launch.py")


def test_ros2_launch_starts_the_same_nodes_and_the_car_drives(tmp_path):
    namespace = new_namespace()
    with Program(tmp_path, *LAUNCH, "track:=empty", f"namespace:={namespace}", "speed:=3", "seed:=7") as launch:
        with Probe(namespace, launch.check_running) as car:
            car.wait_for_mode("autonomous")
            expected = {(name, f"/{namespace}") for name in (SIMULATOR, *CAR_NODES)}
            car.wait_until(lambda: expected <= set(car.node.get_node_names_and_namespaces()))
            assert car.parameter("follower", "following.speed_mps") == 3.0
            assert car.parameter("simulator", "seed") == 7
            car.repeat("drive", drive(1))
            car.wait_until(lambda: car.speed_mps > 0.5)
        launch.send(signal.SIGINT)
        assert launch.wait_for_clean_end() == 0


def test_ctrl_c_while_the_nodes_load_leaves_no_traceback(tmp_path):
    with Program(tmp_path, *LAUNCH, f"namespace:={new_namespace()}") as launch:
        wait_until(lambda: launch.output.count("process started") > len(CAR_NODES))
        launch.send(signal.SIGINT)
        assert launch.wait_for_clean_end() == 0


@pytest.mark.parametrize(("argument", "words"), [("speed:=fast", "speed"), ("track:=nowhere", "nowhere")])
def test_a_bad_argument_is_named_before_any_node_starts(tmp_path, argument, words):
    with Program(tmp_path, *LAUNCH, argument) as launch:
        assert launch.wait_for_clean_end() != 0
        assert words in launch.output
        assert "process started" not in launch.output


@pytest.mark.parametrize("vehicle", ["ecocar", "f1tenth"])
def test_an_emulated_car_starts_in_manual_and_drives_once_engaged(tmp_path, vehicle):
    namespace = new_namespace()
    arguments = [f"vehicle:={vehicle}", f"namespace:={namespace}", "emulate:=true", "single_process:=true"]
    with Program(tmp_path, *LAUNCH_CAR, *arguments, "joystick:=false") as launch:
        with Probe(namespace, launch.check_running) as car:
            car.wait_for_mode("manual")
            car.repeat("drive", drive(0))
            car.wait_until(lambda: car.trigger("engage").success)
            car.repeat("drive", drive(1))
            car.wait_until(lambda: car.speed_mps > 0.5)
        launch.send(signal.SIGINT)
        assert launch.wait_for_clean_end() == 0


def test_a_missing_device_is_named_before_any_node_starts(tmp_path):
    with Program(tmp_path, *LAUNCH_CAR, "vehicle:=f1tenth", f"port:={tmp_path}/unplugged") as launch:
        assert launch.wait_for_clean_end() != 0
        assert "unplugged: no such device" in launch.output
        assert "process started" not in launch.output


def test_a_bridge_that_refuses_its_settings_ends_the_launch_with_the_cause(tmp_path):
    (tmp_path / "wrong.yaml").write_text("/**/bridge: {ros__parameters: {limits.max_sped_mps: 3}}\n")
    with Program(tmp_path, *LAUNCH, f"namespace:={new_namespace()}", "params_file:=wrong.yaml") as launch:
        assert launch.wait_for_clean_end() != 0
        assert "max_sped_mps" in launch.output
        assert launch.output.count("[bridge-2]: process started") == 1
