import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import tierod
from support.processes import is_running, wait_until
from tierod.errors import SetupError
from tierod.processes.group import ProcessGroup

TIDY = """
import os, signal, time
signal.signal(signal.SIGTERM, lambda *_: (os.write(1, b"left safe"), os._exit(1)))
os.write(1, b"ready\\n")
time.sleep(120)
"""
DEAF = """
import os, signal, time
signal.signal(signal.SIGTERM, lambda *_: os.write(1, b"ignored"))
os.write(1, b"ready ")
time.sleep(120)
"""
SUPERVISOR = """
import signal, sys, time
from pathlib import Path
from tierod.processes.group import ProcessGroup
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with ProcessGroup(Path(sys.argv[1]), grace_s=2.0) as group:
        group.start("child", [sys.executable, "-c", sys.argv[2]])
        while "ready" not in group.log_tail("child"):
            time.sleep(0.01)
        print(group.pid("child"), flush=True)
        time.sleep(120)
except KeyboardInterrupt:
    pass
"""


def python(code):
    return [sys.executable, "-c", code]


@contextmanager
def supervising(code, log_dir):
    argv = [*python(SUPERVISOR), str(log_dir), code]
    env = {**os.environ, "PYTHONPATH": str(Path(tierod.__file__).parents[1])}
    with subprocess.Popen(
        argv, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as boss:
        try:
            yield boss, int(boss.stdout.readline())
        finally:
            boss.kill()


def test_an_exit_is_reported_once_with_the_end_of_its_log(tmp_path):
    with ProcessGroup(tmp_path / "logs") as group:
        group.start("node", ["sh", "-c", "seq 50; echo $WHY >&2; exit 3"], {**os.environ, "WHY": "no port"})
        assert wait_until(group.exited) == {"node": 3}
        assert group.exited() == {}
    assert group.log_tail("node", lines=2) == "50\nno port"


def test_a_killed_child_reports_its_signal(tmp_path):
    with ProcessGroup(tmp_path) as group:
        group.start("node", ["sleep", "120"])
        os.kill(group.pid("node"), signal.SIGKILL)
        assert wait_until(group.exited) == {"node": -signal.SIGKILL}


def test_output_is_inherited_without_a_log_folder(capfd):
    with ProcessGroup(None) as group:
        group.start("node", ["echo", "hello"])
        wait_until(group.exited)
    assert (capfd.readouterr().out, group.log_tail("node")) == ("hello\n", "")


def test_a_missing_program_is_named(tmp_path):
    with ProcessGroup(tmp_path) as group, pytest.raises(SetupError, match="absent"):
        group.start("node", [str(tmp_path / "absent")])


def test_even_a_frozen_child_gets_to_tidy_up(tmp_path):
    with ProcessGroup(tmp_path, grace_s=30) as group:
        group.start("node", python(TIDY))
        wait_until(lambda: group.log_tail("node"))
        os.kill(group.pid("node"), signal.SIGSTOP)
    group.stop()
    assert group.log_tail("node") == "ready\nleft safe"


def test_deaf_children_and_grandchildren_are_killed(tmp_path):
    with ProcessGroup(tmp_path, grace_s=0.1) as group:
        group.start("node", ["sh", "-c", "trap '' TERM; sleep 120 & echo $!; wait"])
        grandchild = int(wait_until(lambda: group.log_tail("node")))
    assert group.exited() == {"node": -signal.SIGKILL}
    wait_until(lambda: not is_running(grandchild))


@pytest.mark.parametrize("delay_s", [0, 0.01, 0.03, 0.1])
def test_stopping_during_start_up_prints_nothing(tmp_path, delay_s):
    with ProcessGroup(tmp_path) as group:
        group.start("node", python("import asyncio, time; time.sleep(120)"))
        time.sleep(delay_s)
    assert (group.exited(), group.log_tail("node")) == ({"node": -signal.SIGTERM}, "")


def test_a_child_outlives_the_thread_that_started_it(tmp_path):
    with ProcessGroup(tmp_path) as group:

        def start():
            group.start("node", ["sh", "-c", "echo ready; exec sleep 120"])
            wait_until(lambda: group.log_tail("node"))

        thread = threading.Thread(target=start)
        thread.start()
        thread.join()
        wait_until(lambda: not Path(f"/proc/self/task/{thread.native_id}").exists())
        os.kill(group.pid("node"), signal.SIGKILL)
        assert wait_until(group.exited) == {"node": -signal.SIGKILL}


@pytest.mark.parametrize(("code", "last_words"), [(TIDY, "left safe"), (DEAF, "ignored")], ids=["tidy", "deaf"])
def test_no_child_outlives_a_killed_supervisor(tmp_path, code, last_words):
    with supervising(code, tmp_path) as (supervisor, child):
        supervisor.kill()
        wait_until(lambda: not is_running(child))
    assert last_words in (tmp_path / "child.log").read_text()


def test_ctrl_c_reaches_only_the_supervisor_and_a_second_one_does_no_harm(tmp_path):
    with supervising(DEAF, tmp_path) as (supervisor, child):
        os.killpg(supervisor.pid, signal.SIGINT)
        wait_until(lambda: "ignored" in (tmp_path / "child.log").read_text())
        os.killpg(supervisor.pid, signal.SIGINT)
        assert supervisor.wait(timeout=30) == 0
        assert not is_running(child)
        assert supervisor.stderr.read() == b""
    assert (tmp_path / "child.log").read_text() == "ready ignored"


def test_one_child_can_be_ended_and_started_again_with_the_same_log(tmp_path):
    with ProcessGroup(tmp_path) as group:
        for name in ("ended", "other"):
            group.start(name, python(TIDY))
            wait_until(lambda name=name: "ready" in group.log_tail(name))
        pid = group.pid("ended")
        group.end("ended")
        assert not is_running(pid)
        group.start("ended", python(TIDY))
        wait_until(lambda: "left safeready" in group.log_tail("ended"))
        assert group.exited() == {}
