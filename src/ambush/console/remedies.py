"""What an operator can do about each cause of a pause. The first pattern that matches counts."""

import re
from functools import lru_cache

_REMEDIES = {
    r"too close to": "Home drives every robot back to its start.",
    r"already within": "Carry one of them away, or give the scenario other starts.",
    r"also sends commands": "End that node, or let go of its joystick.",
    r"frozen pose": "Restart the robot's pose source, or undock the robot and check its motors. Then nudge it.",
    r"does not move as told": "Free the robot, and check that its base is on and hears its cmd_vel topic.",
    r"without being told|being pushed": "Clear the robot's surroundings, and end whatever else drives it.",
    r"localiser has fallen silent": "Start the robot's AMCL again, and give it an initial pose.",
    r"Motive does not answer|cannot reach Motive": "Turn streaming on in Motive. Check motive.server and firewalls.",
    r"no live frames? from Motive": "Leave Edit mode in Motive, and match motive.multicast to its setting.",
    r"Motive is not tracking": "Uncover the robot's markers, or carry it back into the cameras' view.",
    r"rigid bod": "Give the fleet file's body a name or an id that Motive streams.",
    r"NatNet": "Stream by VRPN, and give the fleet file a pose_topic.",
    r"tipped over": "Stand the robot up, or correct frame.up in the fleet file.",
    r"jumped": "Keep the robot still for a second. Check that no two robots are swapped.",
    r"clock": "Synchronise the computers' clocks, and check use_sim_time.",
    r"no scan of|scan of \S+ is stale": "Start the robot's lidar, and check its scan_topic and the network.",
    r"scan of \S+ is unusable": "Uncover the lidar. Check its driver's settings, and its mount in the fleet file.",
    r"sees less than": "Copy these values to the pursuer's lidar in the scenario, and launch again.",
    r"detections? on": "Start your tracker, and make it publish in the map frame on the detections_topic.",
    r"in the frame|transform": "Make the robot's localisation give its pose in the map frame.",
    r"uncertain|covariance": "Give the robot's localisation a new initial pose.",
    r"no pose of|nothing new on": "Start the robot's pose source, and check its topic in the fleet file.",
    r"the pose of": "Check that the robot is being tracked, and that the network and this computer keep up.",
    r"inside an obstacle|outside the arena": "Carry the robot onto free floor. If it is there, correct the frame.",
    r"nothing subscribes": "Switch the robot on. Check its Wi-Fi, its cmd_vel topic and its ROS_DOMAIN_ID.",
    r"but the fleet file says": "Correct the robot's type in the fleet file, and launch again.",
    r"another scenario": "End the nodes of any earlier launch, or give this one a namespace.",
    r"Joy has": "Correct the joy_mapping file.",
    r"no plan|preparing|getting ready|not at its start yet": "Wait. The very first start can take a minute.",
    r"the plan is": "Check that the planner's node runs, and that this computer has processor time to spare.",
    r"has not (reported|been heard)": "Wait for the node to start. If it does not, read the launch's output.",
    r"gone|shut down": "Read the launch's output, and start the node again. respawn:=true does that by itself.",
    r"no way home": "Carry the robot to its start, or clear its way.",
    r"restarted": "Read the launch's output for why it ended.",
    r"cannot write|log has ended": "Free some disk space. The robots can go on meanwhile.",
}


@lru_cache(maxsize=256)
def remedy_for(cause: str) -> str:
    """Empty for a cause that is not known here, such as that of a user's own interlock."""
    return next((remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, cause)), "")
