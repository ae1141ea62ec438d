"""The nodes that give the poses of a fleet, for the hardware launch and for calibration."""

import sys
from typing import NamedTuple

from ament_index_python import get_package_share_path

from ambush.lab.fleet import Fleet, limit_scenario, load_fleet
from ambush.scenario import InputError, Scenario
from ambush.sim import check_playable
from ambush_bringup.launcher.description import Node, launch_file, require
from ambush_planner.tf2 import NEEDS_TF2, has_tf2
from ambush_sim.rehearsal.loopback_fleet import loopback_fleet

CMD_VEL_TYPES = {"Twist": "twist", "TwistStamped": "twist_stamped"}


class Lab(NamedTuple):
    """The files are copies, which hold the fleet's limits and which an edit in mid-run cannot reach."""

    fleet: Fleet
    fleet_file: str
    scenario_file: str
    nodes: list[Node]


def prepare_lab(scenario: Scenario, fleet_path: str, rehearse: bool) -> Lab:
    """With no `fleet_path`, the fleet is the example."""
    path = fleet_path or get_package_share_path("ambush_bringup") / "config" / "office_fleet.yaml"
    fleet = load_fleet(path, scenario)
    limited = limit_scenario(scenario, fleet)
    check_playable(limited)  # here, where an error can still name the user's file
    bodies = [base.body is not None for base in fleet.robots]
    if rehearse or any(bodies):
        require("natnet", "a rehearsal" if rehearse else "OptiTrack", extra="hardware")
    if any(base.base_frame for base in fleet.robots) and not has_tf2():
        raise InputError(f"{path}: base_frame: {NEEDS_TF2}")
    if rehearse and not has_tf2() and any(base.scan_topic and not base.mount for base in fleet.robots):
        raise InputError(f"{path}: scan_topic: with no mount, it {NEEDS_TF2}")
    for note in scenario.notes:  # the copy has none
        print(f"note: {note}", file=sys.stderr)
    fleet = loopback_fleet(fleet) if rehearse else fleet
    fleet_file = launch_file("fleet.yaml", fleet.model_dump_json())
    wanted = [
        ("ambush_sim", "rehearsal", rehearse),
        ("ambush_bringup", "optitrack", any(bodies)),
        ("ambush_bringup", "pose_relay", not all(bodies)),
    ]
    nodes = [Node(package, name, name, {"fleet": fleet_file}) for package, name, needed in wanted if needed]
    return Lab(fleet, fleet_file, launch_file(f"{scenario.title:.60}.yaml", limited.model_dump_json()), nodes)
