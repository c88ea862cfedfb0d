import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support.processes import descendants, is_running, wait_until
from tierod.errors import InputError, SetupError
from tierod.sim.gazebo.server import GazeboRosServer, GazeboServer
from tierod.toolchain import sandbox

OWNER = """
import sys
from pathlib import Path
from tierod.sim.gazebo.server import GazeboServer

server = GazeboServer(Path(sys.argv[1]).parent, Path(sys.argv[1]), rendering=True, gui=False)
sys.stdin.read()
"""


def write_world(folder):
    folder.mkdir(exist_ok=True)
    world = folder / "empty.world"
    world.write_text('<sdf version="1.6"><world name="default"/></sdf>')
    return world


def wait_until_up(folder):
    log = folder / "gzserver.log"
    wait_until(lambda: log.exists() and "Publicized address" in log.read_text())


def gzservers():
    return {pid for pid, name in descendants(os.getpid()).items() if name == "gzserver"}


def test_of_two_servers_one_dies_with_a_message_and_the_other_runs_until_closed(tmp_path):
    first_world, second_world = write_world(tmp_path / "first run"), write_world(tmp_path / "second's")
    with GazeboServer(first_world.parent, first_world, rendering=False, gui=False) as first:
        wait_until_up(first_world.parent)
        (first_pid,) = gzservers()
        with GazeboServer(second_world.parent, second_world, rendering=False, gui=False) as second:
            wait_until_up(second_world.parent)
            (second_pid,) = gzservers() - {first_pid}
            if not sandbox.why_unusable():
                assert len({Path(f"/proc/{pid}/ns/net").readlink() for pid in (first_pid, second_pid, "self")}) == 3

            os.kill(first_pid, signal.SIGKILL)
            assert "Publicized address: 127.0.0.1" in wait_until(first.failure)
            first.close()
            assert first.failure().startswith("gzserver ")
            assert second.failure() is None
            assert is_running(second_pid)
    wait_until(lambda: not is_running(second_pid))


def test_nothing_is_left_when_the_owner_is_killed(tmp_path):
    with subprocess.Popen([sys.executable, "-c", OWNER, write_world(tmp_path)], stdin=subprocess.PIPE) as owner:
        try:
            wait_until_up(tmp_path)
            started = descendants(owner.pid)
        finally:
            owner.kill()
    assert {"gzserver", "Xvfb"} <= set(started.values())
    wait_until(lambda: not any(map(is_running, started)))


def test_a_window_without_a_display_is_refused(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(SetupError, match="DISPLAY is not set"):
        GazeboServer(tmp_path, write_world(tmp_path), rendering=False, gui=True)


def test_a_missing_world_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such world"):
        GazeboServer(tmp_path, tmp_path / "absent.world", rendering=False, gui=False)


def test_gazebo_ros_is_refused_where_it_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    with pytest.raises(SetupError, match="gazebo_ros is not installed"):
        GazeboRosServer(tmp_path, write_world(tmp_path), rendering=False, gui=False)
