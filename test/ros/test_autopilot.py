"""One stack, from the autopilot button to a report, with nodes that crash on the way."""

import os
import re
import signal
import subprocess

from std_msgs.msg import String

from support.ros_packages import install
from support.ros_probe import LATCHED, Probe
from support.ros_stack import TIEROD, Program, new_namespace

CONF = """
"tierod follower _following.speed_mps:=1.5 path:=sim/centre_line",
"team watcher _model:=VLP16",
"team lidar"
"""
PARAMETERS = """
/**:
  ros__parameters:
    autopilot_countdown_s: 3
    autopilot_keep: lid*
"""


def test_from_button_to_driving_to_button_to_report_and_a_crash_pauses_the_car(tmp_path):
    for executable in ("watcher", "lidar"):
        install(tmp_path / "team", "team", executable)
    conf = tmp_path / "autopilot.conf"
    (tmp_path / "parameters.yaml").write_text(PARAMETERS)
    namespace = new_namespace()
    options = ("--namespace", namespace, "--track", "straight", "--params-file", "parameters.yaml")
    command = (*TIEROD, "up", *options, "--autopilot-conf", conf, "--log-dir", "logs")
    prefixes = os.pathsep.join([str(tmp_path / "team"), os.environ.get("AMENT_PREFIX_PATH", "")])

    def pids(words):
        return [pid for pid, line in program.processes().items() if words in line]

    def wait_for_state(state):
        probe.wait_until(lambda: probe.latest("autopilot/state").data == state)

    with Program(tmp_path, *command, AMENT_PREFIX_PATH=prefixes) as program:
        with Probe(namespace, program.check_running) as probe:
            probe.watch(String, "autopilot/state", LATCHED)
            probe.wait_for_mode("autonomous")
            conf.write_text(CONF.replace("watcher", "wacher"))
            probe.wait_until(lambda: "line 3" in probe.trigger("autopilot/start").message)
            assert not pids("lib/team")

            conf.write_text(CONF)
            probe.must("sim/press_button")
            wait_for_state("countdown")
            probe.wait_for_mode("pause")
            probe.wait_until(lambda: probe.true_speed_mps > 1.2)
            assert "says: Autopilot drives in 3 seconds" in program.output
            probe.must("sim/press_button")
            wait_for_state("idle")
            assert (probe.status.mode, probe.status.standing, probe.status.faults) == ("pause", True, [])
            assert not pids("autopilot_follower") + pids("nodes.recorder") + pids("team/watcher")
            assert len(pids("team/lidar")) == 1
            probe.wait_until(lambda: "says: Braking" in program.output)
            (run,) = tmp_path.glob("logs/*/autopilot-*")
            assert "model:=VLP16" in (run / "watcher.log").read_text()

            probe.must("autopilot/start")
            probe.wait_until(lambda: probe.true_speed_mps > 0.5)
            os.kill(*pids("team/watcher"), signal.SIGKILL)
            probe.wait_for_mode("software_pause")
            assert probe.status.faults[0].startswith("autopilot_crash: the autopilot's node watcher was killed")
            wait_for_state("idle")
            assert "reset_faults" in probe.trigger("autopilot/start").message
        program.process.kill()
        program.wait_for_clean_end()

    report = subprocess.run([*TIEROD, "report", run / "recording"], cwd=tmp_path, capture_output=True, text=True)
    assert report.returncode == 0, report.stderr
    (page,) = tmp_path.rglob("*.html")
    assert float(re.search(r"top speed ([\d.]+)", page.read_text())[1]) > 1.1
