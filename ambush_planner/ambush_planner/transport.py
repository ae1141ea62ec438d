"""How a node uses Fast DDS: with no shared memory, and with the whole graph in view. Needs no rclpy.

A process that is killed while it reads from shared memory leaves its port looking alive. Its successor gets the same
port number, but the other nodes go on writing to the old port, so it never hears them. UDP has no such state.
"""

from collections.abc import Mapping
from pathlib import Path

LOOPBACK_PROFILE = Path(__file__).with_name("loopback.xml")
_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PROFILE_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")  # read from the working directory


def whole_graph(env: Mapping[str, str]) -> dict[str, str]:
    """The variables to add to `env`. A discovery server tells a plain client only of the topics that it uses."""
    return {"ROS_SUPER_CLIENT": "True"} if env.get("ROS_DISCOVERY_SERVER") else {}


def without_peers(env: Mapping[str, str]) -> dict[str, str]:
    """The variables that keep a graph on this machine. A profile may name a server or peers too."""
    dropped = [name for name in ("ROS_DISCOVERY_SERVER", *_PROFILE_VARIABLES) if env.get(name)]
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "", **dict.fromkeys(dropped, "")}


def udp_only(middleware: str, env: Mapping[str, str]) -> dict[str, str]:
    """The variables to add to `env`. There are none for another middleware, or if the user has chosen transports."""
    has_profile = any(map(env.get, _PROFILE_VARIABLES)) or any(Path(name).exists() for name in _PROFILE_FILES)
    has_transports = env.get("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4") != "UDPv4"
    if has_profile or has_transports or not middleware.startswith("rmw_fastrtps"):
        return {}
    # For LOCALHOST, ROS adds shared memory whatever the transports are, so a profile must stand in for it.
    has_peers = env.get("ROS_STATIC_PEERS") or env.get("ROS_DISCOVERY_SERVER")
    if env.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST" and not has_peers and LOOPBACK_PROFILE.is_file():
        profile = dict.fromkeys(_PROFILE_VARIABLES, str(LOOPBACK_PROFILE))
        return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT", **profile}
    return {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
