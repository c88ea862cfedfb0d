import os
import sys
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.ros_packages import install
from tierod.autopilot.conf import MAX_BYTES, MAX_NODES, describe_conf, read_conf
from tierod.autopilot.launcher import Launcher, LauncherSettings
from tierod.errors import InputError
from tierod.resources import share_path

INSTALLED = ("gyro/gyro_node", "lidar/lidar_node", "usb_cam/usb_cam_node", "topic_tools/transform", "tierod/bridge")


@pytest.fixture(autouse=True)
def prefix(tmp_path, monkeypatch):
    for name in INSTALLED:
        install(tmp_path / "ros", *name.split("/"), code=f"open({str(tmp_path / 'started')!r}, 'w')")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros"))
    return tmp_path / "ros"


@pytest.fixture
def conf(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick" / "autopilot.conf"


def commands(conf, text, namespace="/car", allowed=()):
    conf.write_text(text)
    return [node.command(namespace, ["-p", "vehicle:=ecocar"]) for node in read_conf(conf, allowed)]


def problems(conf, text, allowed=()):
    with pytest.raises(InputError) as refusal:
        commands(conf, text, allowed=allowed)
    return str(refusal.value).replace(f"{conf}, ", "").splitlines()


def test_the_papers_listing_is_read(data_dir, prefix, conf):
    paper = data_dir.parent / "papers" / "jensen-2018-ecocar.txt"
    if not paper.is_file():
        pytest.skip(f"no {paper}")
    listing = paper.read_text().split("example of an `autopilot.conf` file:")[1].split("```")[1]
    for line in listing.strip().splitlines():
        install(prefix, *line.strip('",').split()[:2])
    found = commands(conf, listing)
    assert len(found) == 4
    assert [word for command in found for word in command].count("-p") == listing.count(":=") == 4


def test_rosrun_arguments_become_ros_2s(conf, prefix):
    (command,) = commands(conf, "\"lidar lidar_node --fast _model:=VLP16 _a/b:='[1, 2]' ~out:=scan __name:=front\"")
    assert command[0] == str(prefix / "lib/lidar/lidar_node")
    assert " ".join(command[1:]) == (
        "--fast --ros-args -r __ns:=/car -r ~/out:=scan -r __node:=front -p model:=VLP16 -p a.b:=[1, 2]"
    )


def test_ros_args_are_read_and_a_namespace_stays_below_the_cars(conf):
    (conf.parent / "cam.yaml").write_text("/**:\n  ros__parameters:\n    rate: 15\n")
    text = '"usb_cam usb_cam_node --ros-args -p w:=640 -r __ns:=/eye --params-file cam.yaml --log-level warn -- x"'
    assert " ".join(commands(conf, text)[0][1:]) == (
        f"x --ros-args -r __ns:=/car/eye -p w:=640 --params-file {conf.parent}/cam.yaml --log-level warn"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_comments_curled_quotes_and_windows_encodings_change_nothing(conf, encoding):
    text = '# "not this"\r\n\u201cgyro gyro_node _tag:=a#b\u201d, // nor this\r\n\r\n"gyro gyro_node",\r\n'
    conf.write_bytes(text.encode(encoding))
    assert describe_conf(conf) == ["gyro_node: gyro gyro_node; parameters tag = a#b", "gyro_node_2: gyro gyro_node"]


def test_every_typo_is_reported_by_line_with_the_name_that_was_meant(conf):
    text = """"gyro gyro_nod",
"usb_cm usb_cam_node _width=3"
"lidar lidar_node --ros-args --parms-file x",
lidar lidar_node,
"tierod follower _navigator:=stanly _following.sped_mps:=2",
"gyro gyro_node
"""
    expected = [
        (1, "Did you mean gyro_node?"),
        (2, "comma is missing"),
        (2, "Did you mean usb_cam?"),
        (2, "_name:=value"),
        (3, "Did you mean --params-file?"),
        (3, "'x' is not among"),
        (4, "outside quotation marks"),
        (5, "Did you mean stanley?"),
        (5, "Did you mean speed_mps?"),
        (6, "no closing quotation mark"),
    ]
    for problem, (line, words) in zip(problems(conf, text), expected, strict=True):
        assert problem.startswith(f"line {line}: ")
        assert words in problem


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("/bin/sh -c", "by its path"),
        ("gyro ../../../../bin/sh", "by its path"),
        (".. gyro", "not installed"),
        ("gyro ..", "no executable"),
        ("gyro gyro_node; reboot", "for a shell"),
        ("gyro gyro_node $(id)", "for a shell"),
        ("gyro gyro_node > out", "for a shell"),
        ("gyro gyro_node _plugin:=/media/stick/own.so", "file of code"),
        ("gyro gyro_node --ros-args --log-config-file x", "not among the ROS options"),
        ("gyro gyro_node out:=hardware/throttle_output", "past the gate"),
        ("gyro gyro_node _a:=[1, 2]", "single quotes"),
        ("gyro gyro_node _a:=1 _a:=2", "given twice"),
        ("gyro gyro_node speed:=2", "write _speed:="),
        ("gyro gyro_node -p a:=1", "--ros-args before"),
        ("gyro gyro_node --ros-args --params-file none.yaml", "is missing"),
        ("gyro gyro_node \x1b[2J", "U+001B"),
        ("gyro", "a package and an executable"),
        ("ros2 run gyro gyro_node", "without ros2"),
        ("topic_tools transform", "can run code"),
        ("tierod bridge", "only the follower"),
        ("tierod follower _navigator:=os:system", "no built-in navigator"),
        ("tierod follower --ros-args -p follower:navigator:=os:system", "not a known key"),
        ("tierod follower _vehicle:=/media/stick/car.yaml", "not a known key"),
        ("tierod follower _limits.max_speed_mps:=50", "not a known key"),
        ("tierod follower _following.speed_mps:=500", "above 100"),
        ("tierod follower _speed_mps:=2", "following.speed_mps"),
        ("tierod follower __name:=gate", "takes only"),
        ("tierod follower health:=nowhere", "no input health"),
        ('tierod follower", "tierod follower', "second follower"),
    ],
)
def test_what_is_unsafe_or_mistaken_is_refused(conf, command, cause):
    assert cause in problems(conf, f'"{command}"')[0]


def test_a_parameter_file_cannot_give_the_follower_code(conf):
    (conf.parent / "p.yaml").write_text("/**:\n  ros__parameters:\n    navigator: own:Code\n")
    assert "takes only" in problems(conf, '"tierod follower --ros-args --params-file p.yaml"')[0]


def test_a_parameter_file_cannot_name_a_library(conf):
    (conf.parent / "p.yaml").write_text("/**:\n  ros__parameters:\n    plugins: [/media/stick/own.so]\n")
    assert "file of code" in problems(conf, '"gyro gyro_node --ros-args --params-file p.yaml"')[0]


def test_the_allow_list_takes_packages_executables_and_wildcards(conf):
    text = '"gyro gyro_node", "usb_cam usb_cam_node",\n"tierod follower", "topic_tools transform"'
    assert len(commands(conf, text, allowed=("gyro", "usb*/*_node", "tierod", "topic_tools/transform"))) == 4
    refused = problems(conf, text, allowed=("gyro", "usb_cam/other", "topic_tools"))
    assert ["allow list, which is" in each for each in refused] == [True, True, False]


def test_only_executable_files_of_indexed_packages_count(conf, prefix):
    (prefix / "lib/gyro/gyro_node").chmod(0o644)
    (prefix / "share/ament_index/resource_index/packages/lidar").unlink()
    first, second = problems(conf, '"gyro gyro_node", "lidar lidar_node"')
    assert "no executable" in first
    assert "not installed" in second


def test_the_example_runs_without_an_ament_index(monkeypatch):
    monkeypatch.delenv("AMENT_PREFIX_PATH")
    (follower,) = read_conf(share_path("config", "autopilot.conf"))
    assert follower.command("/", [])[:3] == [sys.executable, "-m", "tierod.nodes.autopilot_follower"]


def test_with_a_follower_no_path_reaches_the_stacks_own(conf):
    follower, planner = commands(conf, '"tierod follower", "gyro gyro_node plan:=path"')
    assert "/car/path:=/car/autopilot/path" in follower
    assert planner[-3:] == ["plan:=/car/autopilot/path", "-r", "/car/path:=/car/autopilot/path"]
    assert "plan:=path" in commands(conf, '"gyro gyro_node plan:=path"')[0]


@pytest.mark.parametrize("make", [os.mkfifo, lambda path: path.symlink_to(__file__)])
def test_a_pipe_or_a_link_is_not_opened(conf, make):
    make(conf)
    with pytest.raises(InputError, match="ordinary file"):
        read_conf(conf)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing", "lists no node"),
        ("#" * (MAX_BYTES + 1), "larger"),
        ('"gyro gyro_node",' * (MAX_NODES + 1), "over"),
    ],
    ids=["empty", "large", "many"],
)
def test_an_empty_or_oversized_file_is_refused(conf, text, cause):
    assert cause in problems(conf, text)[0]


PIECES = [
    *(b'"gyro gyro_node ', b'"tierod follower ', b'",\n', b'"', b"'", b" ", b"\\", b"#", b"/", b"..", b"\0", b"\xff"),
    *(b"--ros-args ", b"-p ", b"-r ", b"--params-file ", b"-- ", b"_a", b"__ns", b"_navigator", b"_following", b":="),
    *(b"[", b"]", b"{", b"*a", b"&a ", b"!!x ", b".", b"1", b"a" * 300),
]
SOUP = st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=14).map(b"".join)
ARGUMENTS = st.tuples(st.sampled_from(PIECES[:2]), SOUP, st.just(b'"')).map(b"".join)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.binary(max_size=200) | SOUP | ARGUMENTS)
def test_arbitrary_bytes_are_read_or_refused_and_start_nothing(conf, prefix, tmp_path, data):
    conf.write_bytes(data)
    launcher = Launcher(LauncherSettings(tmp_path / "logs", conf))
    with suppress(InputError):
        for node in launcher.read().result(timeout=30):
            assert node.command("/", [])[0] in (sys.executable, str(prefix / "lib/gyro/gyro_node"))
    launcher.close()
    assert {path.name for path in tmp_path.iterdir()} == {"ros", "stick"}
