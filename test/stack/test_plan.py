import os

import pytest

from tierod.errors import TierodError
from tierod.stack.names import CAR_NODES
from tierod.stack.options import StackOptions
from tierod.stack.plan import network_environment, plan_nodes


def test_a_real_car_has_no_simulator_and_no_jaus_and_keeps_the_users_network():
    ends = os.openpty()
    options = StackOptions("f1tenth", "vesc", port=os.ttyname(ends[1]))
    nodes = {node.name: node.parameters for node in plan_nodes(options)}
    assert set(nodes) == {*CAR_NODES, "joystick", "autopilot", "speech"}
    assert nodes["bridge"]["port"] == options.port
    assert network_environment(options) == {}
    for end in ends:
        os.close(end)


def test_only_a_bridge_on_its_own_is_restarted():
    assert [node.name for node in plan_nodes(StackOptions()) if node.restarted] == ["bridge"]
    [shared] = plan_nodes(StackOptions(single_process=True))
    assert (shared.restarted, shared.vital) == (False, True)


def test_an_emulated_car_stays_on_this_computer():
    assert (
        network_environment(StackOptions(hardware="can", emulate=True))["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"hardware": "vesc", "vehicle": "f1tenth", "port": "/dev/tierod-none"}, "no such device"),
        ({"hardware": "can", "port": "/dev/tierod-none"}, "no such device"),
        ({"hardware": "vesc", "emulate": True}, "ecocar cannot run on a VESC"),
        ({"emulate": True}, "needs a device"),
        ({"port": "/dev/tierod-none"}, "the car is simulated"),
        ({"jaus_address": "127.0.0.1:1"}, "JAUS is off"),
    ],
)
def test_what_cannot_work_is_refused_before_any_node_starts(options, words):
    with pytest.raises(TierodError, match=words) as error:
        plan_nodes(StackOptions(**options))
    assert error.value.exit_status == 2
