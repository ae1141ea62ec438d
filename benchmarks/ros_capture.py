"""Capture rate of the whole ROS graph, in real time. Run it with mk/ros/run."""

import argparse
import re
import statistics

from ambush.scenario import load_scenario, scene_names
from ambush_msgs.msg import Status
from ambush_testing import Graph


def play(scene: str, seed: int, model: str, planner: str) -> tuple[Status, list[str]]:
    """The last status, and the reason for each pause."""
    with Graph.launch("sim", scenario=scene, seed=seed, model=model, planner=planner) as graph:
        patience = 120 + 2 * load_scenario(scene).time_limit
        status = graph.probe.wait_for_state(Status.CAPTURED, Status.TIMED_OUT, timeout=patience)
        if "inference_wanted" in (figures := graph.probe.figures("planner")):
            print("  the service answered {inference_answered} of {inference_wanted} in time".format(**figures))
        return status, re.findall("paused: (.{1,80})", graph.output("mission"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", default=scene_names(), help="default: every bundled scene")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--model", default="scenario")
    parser.add_argument("--planner", default="hmcts")
    args = parser.parse_args()
    for scene in args.scenes:
        ends = []
        for seed in range(args.first_seed, args.first_seed + args.seeds):
            end, pauses = play(scene, seed, args.model, args.planner)
            print(f"  {scene} seed {seed}: {end.reason}; {end.collisions} collisions, pauses: {pauses}", flush=True)
            ends.append(end)
        times = [end.time for end in ends if end.state == Status.CAPTURED]
        mean = f" in {statistics.mean(times):.1f} s on average" if times else ""
        print(f"{scene}: {len(times)} of {len(ends)} captured{mean}, {sum(end.collisions for end in ends)} collisions")


if __name__ == "__main__":
    main()
