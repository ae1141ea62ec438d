"""The fleet file of a rehearsal."""

import socket
from ipaddress import IPv4Address

from ambush.lab.fleet import Fleet, Motive

LOOPBACK = "127.0.0.1"


def loopback_fleet(fleet: Fleet) -> Fleet:
    """The fleet with every address and topic replaced, so that a rehearsal in the lab cannot move a real robot."""
    bases = tuple(
        base.model_copy(
            update={
                "cmd_vel": f"rehearsal/{base.name}/cmd_vel",
                "pose_topic": base.pose_topic and f"rehearsal/{base.name}/pose",
                "scan_topic": base.scan_topic and f"rehearsal/{base.name}/scan",
                "tf_topic": f"rehearsal/{base.name}/tf",
                "covariance_topic": base.covariance_topic and f"rehearsal/{base.name}/amcl_pose",
            }
        )
        for base in fleet.robots
    )
    motive = Motive(server=IPv4Address(LOOPBACK), command_port=_free_port())
    detections = fleet.detections_topic and "rehearsal/detections"
    return fleet.model_copy(update={"robots": bases, "motive": motive, "detections_topic": detections})


def _free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]
