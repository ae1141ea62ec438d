"""Times from a key press in Chromium to the evader's cmd_vel, and from a lost link to its zero, in a rehearsal."""

import argparse
import random
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Twist

from ambush_testing import Graph

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "console"))
from console_testing import Browser, Relay, links_in

FLEET = """
motive: {server: 127.0.0.1}
frame: {up: z}
robots:
  - {name: p0, body: 1, cmd_vel: /a/cmd_vel, type: Twist, max_speed: 0.01, max_turn_rate: 2}
  - {name: e0, body: 2, cmd_vel: /b/cmd_vel, type: Twist, max_speed: 0.2, max_turn_rate: 2}
"""
HALL = """
workspace: {boundary: [[0, 0], [20, 0], [20, 4], [0, 4]]}
pursuers: [{name: p0, start: [1, 2], heading: 0}]
evaders: [{name: e0, start: [5, 2], heading: 0}]
time_limit: 600
"""


def measure(graph: Graph, browser: Browser, tries: int) -> dict[str, list[float]]:
    probe, rng = graph.probe, random.Random(0)
    commands = probe.record("rehearsal/e0/cmd_vel", Twist)

    def time_until(moving: bool, act) -> float:
        time.sleep(rng.uniform(0.4, 0.6))  # so that tries fall anywhere within a tick
        began = time.monotonic()
        act()
        found = probe.wait_for(
            lambda: [at for at, twist in commands[-200:] if at > began and (twist != Twist()) == moving], timeout=10
        )
        return found[0] - began

    times: dict[str, list[float]] = {"key press": [], "stalled link": []}
    with closing(Relay(probe.wait_for(lambda: links_in(graph.output("console")))["Driver"])) as relay:
        page = browser.join(relay.link, patient=False)
        for attempt in range(tries):
            probe.start()
            times["key press"].append(time_until(True, lambda: page.keyboard.down("ArrowRight")))
            directions = (["up"], ["down"], ["up", "down"])[attempt % 3]
            times["stalled link"].append(time_until(False, lambda d=directions: relay.stalled.update(d)))
            page.keyboard.up("ArrowRight")
            relay.stalled.clear()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tries", type=int, default=30)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = {"fleet": Path(folder, "fleet.yaml"), "scenario": Path(folder, "hall.yaml")}
        files["fleet"].write_text(FLEET)
        files["scenario"].write_text(HALL)
        driving = {"evader": "joystick", "joy": "console", "console_port": 0}
        with Graph.launch("hardware", rehearse=True, **files, **driving) as graph, closing(Browser()) as browser:
            for name, times in measure(graph, browser, args.tries).items():
                print(f"{name}: median {1000 * np.median(times):.0f} ms, worst {1000 * max(times):.0f} ms")


if __name__ == "__main__":
    main()
