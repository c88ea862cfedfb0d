import pytest

from tierod.stack.transport import without_shared_memory

LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


@pytest.mark.parametrize(
    ("environment", "middleware"),
    [
        (LOCAL, "rmw_cyclonedds_cpp"),
        (LOCAL | {"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}, "rmw_fastrtps_cpp"),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}, "rmw_fastrtps_cpp"),
        ({"ROS_LOCALHOST_ONLY": "1"}, "rmw_fastrtps_cpp"),
    ],
)
def test_the_users_own_middleware_settings_are_left_alone(environment, middleware):
    assert without_shared_memory(environment, middleware) == {}


def test_a_node_on_the_network_uses_udp():
    assert without_shared_memory({}, "rmw_fastrtps_cpp") == {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
