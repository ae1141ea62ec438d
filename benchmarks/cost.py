"""The processor time of a first run's compiling and of `Team.step`, for this checkout and another.

    git worktree add ../release 9ea0f66 && pip install pyrvo    # which only that release needs
    python benchmarks/cost.py ../release
    python benchmarks/cost.py ../release --hard --seeds 2

The two compile at the same time and play in turns, so that both meet the same load on the machine.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

SCENES = ("basic", "complex", "irregular")
FIRST_RUN = ["-m", "ambush.cli", "run", "--time-limit", "1"]


def play(scene: str, seed: int) -> dict:
    """One episode of point robots that obey at once. It uses only what every release has."""
    import ambush
    from ambush.sim import make_evader, starting_poses
    from ambush.team import WorldState, captors

    scenario = ambush.load_scenario(scene)
    team, evader, steps = ambush.Team(scenario, seed), make_evader(scenario, 0, seed), []
    pursuers, evaders = np.split(starting_poses(scenario, seed)[:, :2].copy(), [-1])
    for t in np.arange(0, scenario.time_limit, scenario.dt):
        if captors(scenario, state := WorldState(t, pursuers, evaders)):
            return {"time": t, "captured": True, "steps": steps[1:]}
        began = time.thread_time()
        velocities = team.step(t, pursuers, evaders)
        steps.append(time.thread_time() - began)
        pursuers, evaders = pursuers + scenario.dt * velocities, evaders + scenario.dt * evader.velocity(state)
    return {"time": scenario.time_limit, "captured": False, "steps": steps[1:]}


def serve() -> None:
    from ambush.sim import warm_up

    warm_up()
    for line in sys.stdin:
        print(json.dumps(play(*json.loads(line))), flush=True)


def run_at_once(environments: list[dict]) -> np.ndarray:
    """The processor seconds of a short `ambush run` in each environment."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    runs = [subprocess.Popen([sys.executable, *FIRST_RUN], env=env, **quiet) for env in environments]
    ends = [os.wait4(run.pid, 0) for run in runs]
    if any(status for _, status, _ in ends):
        sys.exit("`ambush run` failed")
    return np.array([usage.ru_utime + usage.ru_stime for _, _, usage in ends])


def hard_scenes(folder: str) -> list[str]:
    """Files of the games of the suite `hard` that have point robots, each on its first map."""
    from ambush.bench.suites import SUITES

    paths = []
    for setting in SUITES["hard"].settings():
        if setting.scenarios[0].pursuers[0].model == "point":
            paths.append(f"{folder}/{len(paths)}.yaml")
            Path(paths[-1]).write_text(setting.scenarios[0].model_dump_json(exclude_defaults=True))
    return paths


def play_in_turns(environments: list[dict], scenes: Sequence[str], seeds: range) -> list[list[dict]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    players = [subprocess.Popen([sys.executable, __file__, "--serve"], env=env, **pipes) for env in environments]
    episodes: list[list[dict]] = [[] for _ in players]
    for trial in product(scenes, seeds):
        for player, played in zip(players, episodes, strict=True):
            print(json.dumps(trial), file=player.stdin, flush=True)
            played.append(json.loads(player.stdout.readline()))
    for player in players:
        player.communicate()
    return episodes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path, help="the root of the checkout to compare with")
    parser.add_argument("--seeds", type=int, default=10, help="for each scene")
    parser.add_argument("--hard", action="store_true", help="play the suite `hard`, and not the three labyrinths")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as cache:
        common = os.environ | {"AMBUSH_MAP_CACHE": "off", "OPENBLAS_NUM_THREADS": "1"}
        environments = [
            common | {"PYTHONPATH": f"{root}/src:{root}/ambush_learning", "NUMBA_CACHE_DIR": f"{cache}/{k}"}
            for k, root in enumerate((args.other.resolve(), Path(__file__).resolve().parents[1]))
        ]
        rows = {"Compiling (s)": run_at_once(environments) - run_at_once(environments)}
        episodes = play_in_turns(environments, hard_scenes(cache) if args.hard else SCENES, range(args.seeds))
    steps = [1e3 * np.concatenate([episode["steps"] for episode in played]) for played in episodes]
    rows["Mean step (ms)"] = [times.mean() for times in steps]
    rows["99th percentile (ms)"] = [np.percentile(times, 99) for times in steps]
    for heading, key in (("Captured", "captured"), ("Mean time (s)", "time")):
        rows[heading] = [np.mean([episode[key] for episode in played]) for played in episodes]
    print(f"{'':22}{'other':>8}{'this':>8}{'ratio':>8}")
    for heading, (other, this) in rows.items():
        print(f"{heading:22}{other:8.2f}{this:8.2f}{this / other:8.2f}")


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
