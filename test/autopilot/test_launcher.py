import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from support.processes import is_running, wait_until
from support.ros_packages import install
from tierod.autopilot.launcher import Launcher, LauncherSettings
from tierod.errors import InputError

WITH_A_CHILD = """
import os, sys, time
if sys.argv[-1].startswith("out:="):
    os.mkdir(sys.argv[-1][6:-1])
child = os.fork()
if child:
    os.write(1, f"{os.getpid()} {child} {sys.argv[1:]}\\n".encode())
time.sleep(120)
"""
LAUNCHER = """
import sys, time
from pathlib import Path
from tierod.autopilot.launcher import Launcher, LauncherSettings
folder = Path(sys.argv[1])
launcher = Launcher(LauncherSettings(folder / "logs", folder / "autopilot.conf", kept=["*"], recorder=sys.argv[2:]))
print(launcher.launch(launcher.read().result()).result(), flush=True)
time.sleep(120)
"""


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    (tmp_path / "autopilot.conf").write_text('"team node __name:=planner", "team node __name:=lidar_front"')
    return str(install(tmp_path, "team", "node", WITH_A_CHILD))


@pytest.fixture
def launcher(tmp_path, program):
    settings = LauncherSettings(tmp_path / "logs", tmp_path / "autopilot.conf", kept=["lidar*"], recorder=[program])
    with closing(Launcher(settings)) as launcher:
        yield launcher


def launch(launcher):
    return launcher.launch(launcher.read().result()).result()


def pids(folder, name):
    """Of the process and its child."""
    return [int(pid) for pid in wait_until((folder / f"{name}.log").read_text).split()[:2]]


def wait_until_gone(*all_pids):
    wait_until(lambda: not any(map(is_running, all_pids)))


def test_a_stop_ends_all_but_the_keep_list_and_a_kept_node_is_not_started_twice(launcher):
    first = launch(launcher)
    lidar, others = pids(first, "lidar_front"), pids(first, "planner") + pids(first, "recorder")
    assert f'out:="{first}/recording"' in (first / "recorder.log").read_text()
    launcher.end().result()
    wait_until_gone(*others)
    second = launch(launcher)
    assert sorted(log.stem for log in second.glob("*.log")) == ["planner", "recorder"]
    assert all(map(is_running, lidar))
    assert launcher.exits() == {}
    launcher.close()
    wait_until_gone(*lidar)


def test_a_kept_node_is_replaced_when_its_command_changes_or_it_has_died(launcher, tmp_path):
    old = pids(launch(launcher), "lidar_front")
    launcher.end().result()
    (tmp_path / "autopilot.conf").write_text('"team node __name:=lidar_front _rpm:=600"')
    changed = pids(launch(launcher), "lidar_front")
    wait_until_gone(*old)
    launcher.end().result()
    os.kill(changed[0], signal.SIGKILL)
    wait_until_gone(changed[0])
    assert all(map(is_running, pids(launch(launcher), "lidar_front")))
    wait_until_gone(*changed)


def test_a_crash_is_reported_once_with_its_log(launcher):
    folder = launch(launcher)
    os.kill(pids(folder, "planner")[0], signal.SIGKILL)
    assert wait_until(launcher.exits) == {"planner": f"was killed by signal 9; see {folder}/planner.log"}
    assert launcher.exits() == {}


def test_a_launch_waits_for_the_recorder_but_not_for_a_dead_one(launcher, tmp_path):
    assert (launch(launcher) / "recording").is_dir()
    launcher.end().result()
    install(tmp_path, "team", "node", "import sys, time\nsys.exit(3) if 'out:=' in sys.argv[-1] else time.sleep(120)")
    launch(launcher)
    assert launcher.exits()["recorder"].startswith("ended with status 3")


def test_a_flooded_log_is_cut_and_keeps_its_start(launcher):
    folder = launch(launcher)
    before = pids(folder, "planner")
    os.truncate(folder / "planner.log", 30_000_000)
    launcher.exits()
    assert (folder / "planner.log").stat().st_size == 1_000_000
    assert pids(folder, "planner") == before


def test_nothing_starts_without_a_place_for_the_logs(launcher, tmp_path):
    (tmp_path / "logs").touch()
    with pytest.raises(InputError, match="cannot hold the logs"):
        launch(launcher)


def test_not_even_kept_nodes_outlive_a_killed_launcher(tmp_path, program):
    with subprocess.Popen([sys.executable, "-c", LAUNCHER, tmp_path, program], stdout=subprocess.PIPE) as launcher:
        try:
            folder = tmp_path / launcher.stdout.readline().decode().strip()
            started = [pid for name in ("planner", "lidar_front", "recorder") for pid in pids(folder, name)]
        finally:
            launcher.kill()
    wait_until_gone(*started)
