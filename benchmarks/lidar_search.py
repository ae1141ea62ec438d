"""How long TurtleBot 4s with lidars take to find an intruder who lies in a hiding place of a Nav2 map, and keeps still.

They set off together from one place. The intruder counts as found once the team pursues a track that is on it.
"""

import argparse
import json
import math
import tempfile
from pathlib import Path

import numpy as np

from ambush import Scenario, load_scenario
from ambush.geometry import terrain_for
from ambush.sim import Episode
from ambush.sim.evaders.hider import hiding_places
from ambush.sim.starts import home_region

ON_IT = 0.4  # m
SPACING = 0.8  # m between the pursuers' starts


def scenario_on(map_file: Path, pursuers: int, seconds: float) -> Scenario:
    keys = {
        "version": 1,
        "workspace": {"map": str(map_file.resolve())},
        "pursuers": [{"name": f"p{k}", "base": "turtlebot4", "lidar": {"range": 8}} for k in range(pursuers)],
        "evaders": [{"name": "e0", "speed": 1.0, "radius": 0.25, "legs": True}],
        "dt": 0.1,
        "time_limit": seconds,
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "search.yaml")).write_text(json.dumps(keys))
        return load_scenario(path)


def with_starts(scenario: Scenario, seed: int) -> Scenario:
    """The team at a random place, and the intruder at a random one of the least exposed, out of the team's view."""
    terrain, rng, intruder = terrain_for(scenario), np.random.default_rng(seed), scenario.evaders[0]
    roadmap = terrain.roadmap
    sites = terrain.cells_in(home_region(scenario, intruder))[terrain.grid.cells(roadmap.site_xy)]
    places, team = roadmap.site_xy[sites], []
    for k in np.argsort(np.hypot(*(places - rng.choice(places)).T)):
        if len(team) < len(scenario.pursuers) and all(math.dist(places[k], other) > SPACING for other in team):
            team.append(places[k])
    unseen = ~roadmap.tables.visible[roadmap.nodes_at(np.array(team))].any(axis=0)
    lair = roadmap.site_xy[rng.choice(hiding_places(roadmap, sites & unseen))]
    robots = [r.model_copy(update={"start": tuple(xy)}) for r, xy in zip(scenario.robots, [*team, lair], strict=True)]
    return scenario.model_copy(update={"pursuers": tuple(robots[:-1]), "evaders": (robots[-1],)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="such as Nav2's depot.yaml")
    parser.add_argument("--pursuers", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--episodes", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    scenario, times = scenario_on(args.map, args.pursuers, args.seconds), []
    for seed in range(args.first_seed, args.first_seed + args.episodes):
        episode, found = Episode(with_starts(scenario, seed), seed), False
        while not (found or episode.finished):
            frame = episode.step(np.zeros((1, 2)))
            found = math.dist(frame.percept.evaders[0], frame.state.evaders[0]) < ON_IT
        times += [episode.world.t] * found
        print(f"seed {seed}: found={found} at {episode.world.t:.0f} s, {episode.world.collisions} contacts", flush=True)
    print(f"{len(times)} of {args.episodes} found, after {np.mean(times):.0f} s on average, {max(times):.0f} s at most")


if __name__ == "__main__":
    main()
