"""Keeps the control nodes off Fast DDS's shared memory.

When a program joins or leaves the graph, that transport can hold a node's messages up for a third of a second, which
trips the watchdogs. UDP does not, and the stack's messages are small.
"""

from collections.abc import Mapping

from tierod.resources import share_path

_BUILTIN = "FASTDDS_BUILTIN_TRANSPORTS"
_PROFILES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
_USERS_CHOICES = (_BUILTIN, *_PROFILES, "ROS_DISCOVERY_SERVER", "ROS_STATIC_PEERS")
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


def without_shared_memory(environment: Mapping[str, str], middleware: str) -> dict[str, str]:
    """The variables to add. None, if the user has set up the middleware."""
    if "fastrtps" not in middleware or any(environment.get(name) for name in _USERS_CHOICES):
        return {}
    distribution = environment.get("ROS_DISTRO")
    if environment.get("ROS_LOCALHOST_ONLY") == "1":
        return {}
    if environment.get(_RANGE) != "LOCALHOST" or distribution == "humble":
        return {_BUILTIN: "UDPv4"}
    # LOCALHOST always adds shared memory, so a profile takes its place. Should that profile fail to load, the
    # built-in transport is one that cannot leave this computer.
    profile = str(share_path("config", "fastdds_loopback.xml"))
    return {_RANGE: "SYSTEM_DEFAULT", _PROFILES[distribution in ("iron", "jazzy")]: profile, _BUILTIN: "SHM"}
