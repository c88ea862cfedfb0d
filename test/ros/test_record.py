"""`tierod record` and the recorder node as whole programs, and the viewers' layouts against what they record."""

import json
import os
import re
import signal
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rosbags.highlevel import AnyReader
from sensor_msgs.msg import Image
from std_msgs.msg import String

from support.ros_probe import Probe, drive
from support.ros_stack import TIEROD, Program, new_namespace, tierod_up
from tierod.errors import InputError
from tierod.logs.driving import MOTION
from tierod.logs.reading import read_logs
from tierod.logs.recordings.recorded_run import read_recorded_run
from tierod.logs.recordings.recording import Recording
from tierod.nodes.core.node import BEST_EFFORT, LATCHED
from tierod.resources import share_path

RVIZ_TYPES = {"RobotModel": "String"}  # the other displays are named after their types


def recorder_node(folder, namespace, *settings):
    arguments = [word for setting in ("vehicle:=ecocar", *settings) for word in ("-p", setting)]
    return Program(
        folder, sys.executable, "-m", "tierod.nodes.recorder", "--ros-args", "-r", f"__ns:=/{namespace}", *arguments
    )


def recorded_topics(folder):
    with suppress(OSError, InputError):
        information = yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
        return {each["topic_metadata"]["name"] for each in information["topics_with_message_count"]}
    return set()


def rviz_topics():
    for display in yaml.safe_load(share_path("config", "tierod.rviz").read_text())["Visualization Manager"]["Displays"]:
        if topic := display.get("Topic") or display.get("Description Topic"):
            kind = display["Class"].partition("/")[2]
            yield topic["Value"], RVIZ_TYPES.get(kind, kind)


def foxglove_paths():
    return re.findall(r'"/([\w/]+)\.?([\w.]*)"', share_path("config", "tierod.foxglove.json").read_text())


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """The recording of a moving car by a recorder that was killed, and the time of that."""
    folder = tmp_path_factory.mktemp("killed")
    with tierod_up(folder, "--track", "straight", "--no-speech", "--single-process") as (_, probe):
        namespace = probe.node.get_namespace()
        with recorder_node(folder, namespace[1:], "out:=drive") as recorder:
            wanted = {f"{namespace}/{name}" for name, _ in (*rviz_topics(), *foxglove_paths())}
            wanted -= {f"{namespace}/diagnostics", f"{namespace}/path"}
            wanted |= {"/diagnostics", "/tf_static", *(f"{namespace}/{name}" for name in ("imu/data", "wheel/speed"))}
            probe.wait_until(lambda: time.sleep(0.05) or wanted <= recorded_topics(folder / "drive"))
            probe.repeat("drive", drive(2))
            probe.wait_until(lambda: probe.speed_mps > 1.5)
            probe.wait_car_time(1.5)
            assert os.getpriority(os.PRIO_PROCESS, recorder.process.pid) > os.getpriority(os.PRIO_PROCESS, 0)
            recorder.process.kill()
            killed_s = time.time()
    return folder / "drive", killed_s


def test_after_a_kill_the_drive_is_there_up_to_its_last_moments(killed):
    folder, killed_s = killed
    with AnyReader([folder]) as reader:
        decoded = [(time_ns, reader.deserialize(data, link.msgtype)) for link, time_ns, data in reader.messages()]
    assert killed_s - max(time_ns for time_ns, _ in decoded) * 1e-9 < 3  # a busy machine stalls for over a second
    account = read_recorded_run(folder).account
    assert account.figures.max_speed_mps > 0.2
    assert "was not closed" in account.cautions[0]
    assert np.isfinite(read_logs(folder, MOTION)[0]["sideslip_rad"]).any()


def test_the_layouts_name_only_topics_and_fields_that_the_stack_has(killed):
    recording = Recording(killed[0], [])
    stand_ins = {"path": "sim/centre_line"}  # the path is the user's to publish

    def topic_of(name):
        return recording.topic("/diagnostics") if name == "diagnostics" else recording.own(stand_ins.get(name, name))

    for name, kind in rviz_topics():
        assert topic_of(name).messages[0].__msgtype__.endswith(f"/{kind}")
    assert len(foxglove_paths()) > 10
    for name, field in foxglove_paths():
        value = topic_of(name).messages[0]
        for step in filter(None, field.split(".")):
            value = getattr(value, step)
    layout = json.loads(share_path("config", "tierod.foxglove.json").read_text())
    assert set(re.findall(r"\w+!\w+", json.dumps(layout["layout"]))) == set(layout["configById"])


def test_it_takes_latched_late_and_best_effort_topics_once_each_and_leaves_out_the_rest(tmp_path):
    namespace, out = new_namespace(), tmp_path / "drive"
    with Probe(namespace) as probe:
        latched = probe.node.create_publisher(String, "early", LATCHED)
        latched.publish(String(data="before"))
        for topic, message in (("picture", Image()), ("debug/noise", String())):
            probe.repeat(topic, message)
        with Program(tmp_path, *TIEROD, "record", "--out", out, "--namespace", namespace, "--exclude", "debug/*") as it:
            probe.wait_until(lambda: f"/{namespace}/early" in recorded_topics(out))
            latched.publish(String(data="after"))
            probe.repeat("late", String(), BEST_EFFORT)
            probe.wait_until(lambda: f"/{namespace}/late" in recorded_topics(out))
            it.send(signal.SIGINT)
            assert it.wait_for_clean_end() == 0
    recording = Recording(out, ["early"])
    assert [each.data for each in recording.own("early").messages] == ["before", "after"]
    assert {name.rpartition("/")[2] for name in recording.types if namespace in name} == {"early", "late"}
    assert "durability: 1" in recording.own("early").messages.stream.offered_qos
    assert recording.notes == []


def test_a_node_that_has_reached_its_limit_says_so_and_lives_on(tmp_path):
    namespace = new_namespace()
    with recorder_node(tmp_path, namespace, "log_dir:=logs", "max_gb:=0.0002") as it, Probe(namespace) as probe:
        said = []
        probe.node.create_subscription(DiagnosticArray, "/diagnostics", lambda array: said.extend(array.status), 10)
        probe.repeat("bulk", String(data="x" * 50_000))
        probe.wait_until(lambda: any(namespace in each.name and "limit of 0.0002 GB" in each.message for each in said))
        it.check_running()
        it.send(signal.SIGTERM)
        assert it.wait_for_clean_end() == 0
    assert len(list(tmp_path.glob("logs/recording_*/metadata.yaml"))) == 1


@pytest.mark.parametrize("out", ["log.csv", "drive"])
def test_with_no_stack_it_gives_up_and_leaves_no_file(tmp_path, out):
    with Program(tmp_path, *TIEROD, "record", "--out", out, "--wait", "0.2", "--namespace", new_namespace()) as it:
        assert it.wait_for_clean_end() == 1
    assert not (tmp_path / out).exists()
