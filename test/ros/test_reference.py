"""Holds docs/nodes.md to a running stack, both ways. The stack has every optional node."""

import re
import signal
import socket
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from mcap.reader import make_reader
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from tf2_msgs.msg import TFMessage

from support.lockstep import ecocar
from support.ros_probe import BEST_EFFORT, LATCHED, Probe, drive
from support.ros_stack import TIEROD, Program, new_namespace
from tierod.vehicle.simulation import VehicleFile

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGE = (DOCS / "nodes.md").read_text()
TAP = "recorder_tap"
ROS_OWN = {"/rosout", "/parameter_events", "use_sim_time", "start_type_description_service"}
NAVIGATOR = """
from tierod.control.following.path_steering import PurePursuit

class HearsEverything(PurePursuit):
    inputs = ("path", "scan", "leader")
"""


def rows(first_heading):
    """Of all the tables with this first heading: each name in the first cell, with the row's other cells."""
    for table in re.findall(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE):
        for line in table.splitlines():
            names, *cells = (cell.strip() for cell in line.split("|")[1:-1])
            yield from ((name, cells) for name in re.findall(r"`(.+?)`", names))


NODES = {name for name, _ in rows("Node")} - {TAP}


def nodes_in(cell):
    """Without those in italics."""
    return NODES if cell == "all" else {name for name in cell.split(", ") if name and not name.startswith("*")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reference")


@pytest.fixture(scope="module")
def up(folder):
    # Some nodes listen to more on a car with four wheel sensors and a limit on cornering.
    vehicle = ecocar(wheel_encoder={"wheel": "all"}, limits={"max_lateral_acceleration_mps2": 6})
    (folder / "car.yaml").write_text(yaml.safe_dump(vehicle.model_dump(mode="json", exclude_none=True)))
    (folder / "listener.py").write_text(NAVIGATOR)
    (folder / "no_lidars.yaml").write_text("/**/recorder: {ros__parameters: {exclude: 'points,scan,range/*'}}\n")
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{free.getsockname()[1]}"
    namespace = new_namespace()
    options = ["--vehicle", "car.yaml", "--follower", "listener:HearsEverything", "--namespace", namespace]
    options += ["--joystick", "--jaus", "--jaus-address", address]
    options += ["--record", "--log-dir", "logs", "--params-file", "no_lidars.yaml"]
    with Program(folder, *TIEROD, "up", *options) as program, Probe(namespace, program.check_running) as probe:
        probe.wait_until(lambda: probe.node.count_publishers(probe.node.resolve_topic_name("odom")), timeout_s=90)
        probe.wait_for_mode("autonomous")
        probe.repeat("teleop", drive(1))  # the speech node listens to the brake only once the car moves
        yield program, probe


@pytest.fixture(scope="module")
def car(up):
    return up[1]


def assert_soon_equal(car, look, expected):
    """Discovery takes its time. If it never gets there, the difference says more than the timeout."""
    with suppress(AssertionError):
        car.wait_until(lambda: look() == expected)
    assert look() == expected


def running_nodes(car):
    namespace = car.node.get_namespace()
    return {name for name, its in car.node.get_node_names_and_namespaces() if its == namespace} - {car.node.get_name()}


def graph(car, query):
    """Each (name, type, node), with names and types as the page writes them."""
    namespace = car.node.get_namespace()
    return {
        (name.removeprefix(f"{namespace}/"), re.sub("/(msg|srv)/", "/", kind), node)
        for node in running_nodes(car) - {TAP}
        for name, kinds in query(node, namespace)
        for kind in kinds
        if name not in ROS_OWN and not kind.startswith(("rcl_interfaces/srv", "type_description_interfaces/srv"))
    }


def spelt_out(name):
    if name == "range/NAME":
        return ["range/left", "range/right"]
    if name == "sim/fault/NAME":
        table = (DOCS / "safety.md").read_text().split("| Part | Names |")[1].split("\n\n")[0]
        return [f"sim/fault/{fault}" for fault in re.findall(r"`(\w+)`", table)]
    return [name]


@pytest.fixture(scope="module")
def parameters(car):
    """Each node's descriptors. All the nodes are asked before any answer is awaited."""
    lists = {node: car.ask(ListParameters, f"{node}/list_parameters") for node in NODES}
    names = {node: sorted(set(answer().result.names) - ROS_OWN) for node, answer in lists.items()}
    asked = {node: car.ask(DescribeParameters, f"{node}/describe_parameters", names=names[node]) for node in NODES}
    return {node: answer().descriptors for node, answer in asked.items()}


def section_of(parameter):
    section = parameter.name.partition(".")[0]
    return section if "." in parameter.name or section in ("name", "format") else None


def test_the_nodes_are_those_on_the_page(car):
    assert_soon_equal(car, lambda: running_nodes(car), NODES | {TAP})


@pytest.mark.parametrize(("side", "column"), [("publisher", 1), ("subscriber", 2)])
def test_the_topics_are_those_on_the_page(car, side, column):
    listed = {
        (topic, cells[0], node)
        for name, cells in rows("Topic")
        for topic in spelt_out(name)
        for node in nodes_in(cells[column])
    }
    assert_soon_equal(car, lambda: graph(car, getattr(car.node, f"get_{side}_names_and_types_by_node")), listed)


def test_the_services_are_those_on_the_page(car):
    listed = {(each, "std_srvs/Trigger", cells[0]) for name, cells in rows("Service") for each in spelt_out(name)}
    assert_soon_equal(car, lambda: graph(car, car.node.get_service_names_and_types_by_node), listed)


def test_the_parameters_are_those_on_the_page(parameters):
    listed = {(name, node) for name, cells in rows("Parameter") for node in nodes_in(cells[0])}
    assert {(each.name, node) for node in NODES for each in parameters[node] if not section_of(each)} == listed


def test_the_defaults_are_those_on_the_page(car):
    listed = defaultdict(dict)
    for name, (node, default, *meaning) in rows("Parameter"):
        if meaning and default.startswith("`"):
            listed[node][name] = yaml.safe_load(default.strip("`"))
    assert listed
    for node, defaults in listed.items():
        values = car.call(GetParameters, f"{node}/get_parameters", names=list(defaults)).values
        assert dict(zip(defaults, map(parameter_value_to_python, values), strict=True)) == defaults


def test_the_vehicles_values_and_gains_are_where_the_page_says(parameters):
    sections = {node: {section_of(each) for each in parameters[node]} - {None} for node in NODES}
    own = {"simulator": {"simulation", "sensors"}, "slip": {"slip"}}
    assert {"chassis", "limits"} <= sections["gate"] <= VehicleFile.model_fields.keys()
    assert {node: sections[node] - own.get(node, set()) for node in NODES} == dict.fromkeys(NODES, sections["gate"])
    assert all(own[node] <= sections[node] for node in own)
    settable = {(section_of(each), node) for node in NODES for each in parameters[node] if not each.read_only}
    assert settable == {(section, node) for section, (node,) in rows("Gains in")}


def test_every_input_would_hear_a_best_effort_publisher(car):
    inputs = [(name, node) for name, cells in rows("Topic") for node in nodes_in(cells[2]) if name != "sim/faults"]
    for topic, node in inputs:
        subscriptions = car.node.get_subscriptions_info_by_topic(car.node.resolve_topic_name(topic))
        offers = [each.qos_profile.reliability for each in subscriptions if each.node_name == node]
        assert BEST_EFFORT.reliability in offers, (topic, node)


def test_no_frame_but_map_could_be_another_cars(car):
    prefix = f"{car.node.get_namespace().strip('/')}/"
    moving, fixed = car.watch(TFMessage, "/tf"), car.watch(TFMessage, "/tf_static", LATCHED)

    def frames(messages):
        transforms = [it for each in messages for it in each.transforms]
        return {frame for it in transforms for frame in (it.header.frame_id, it.child_frame_id)}

    car.wait_until(lambda: fixed and {"map", f"{prefix}base_link"} <= frames(moving))
    assert {frame for frame in frames([*moving, *fixed]) if not frame.startswith(prefix)} == {"map"}


def test_sigterm_while_driving_closes_the_recording_and_leaves_nothing(up, folder):
    """It ends the shared stack, so it comes last."""
    program, car = up
    odom = car.node.resolve_topic_name("odom")
    car.wait_until(lambda: TAP in [each.node_name for each in car.node.get_subscriptions_info_by_topic(odom)])
    car.wait_car_time(1.0)
    car.wait_until(lambda: car.speed_mps > 0.5)
    program.send(signal.SIGTERM)
    assert program.wait_for_clean_end() == 0
    [part] = folder.glob("logs/**/*.mcap")
    with part.open("rb") as file:
        reader = make_reader(file)
        assert "tierod_ending" in [record.name for record in reader.iter_metadata()]
        assert reader.get_summary().statistics.message_count > 50
