"""Play the planner `hmcts` of release 0.1.0 in a suite of this checkout.

    git worktree add ../release e2b95aa && pip install "pulp<4"    # which only that release needs
    python benchmarks/earlier_release.py ../release

It plans for today's simulator and drives, and takes a differential robot for a unicycle. Its trials go into the suite's
journal under the planner name `release`, where `hard_games.py` finds them.
"""

import argparse
import re
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from ambush.bench.journal import Journal
from ambush.bench.suites import SUITES
from ambush.bench.trial import Trial, play
from ambush.scenario import Scenario
from ambush.team import Planner

PACKAGE = "ambush_release"


def copy_renamed(release: Path, folder: Path) -> None:
    """Two packages of one name cannot be imported together."""
    for path in shutil.copytree(release / "src" / "ambush", folder / PACKAGE).rglob("*.py"):
        path.write_text(re.sub(r"\bambush(?=\.| import)", PACKAGE, path.read_text()))


def released_planner(scenario: Scenario, seed: int) -> Planner:
    keys = scenario.model_dump(exclude_defaults=True)
    for pursuer in keys["pursuers"]:
        if pursuer.get("model") == "differential":
            pursuer["model"] = "unicycle"
            for key in ("acceleration", "turn_acceleration", "delay"):
                pursuer.pop(key, None)
    theirs = import_module(f"{PACKAGE}.scenario").Scenario.model_validate(keys)
    return import_module(f"{PACKAGE}.team").make_planner("hmcts", theirs, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("release", type=Path, help="the root of its checkout")
    parser.add_argument("--suite", default="hard", choices=SUITES)
    parser.add_argument("--trials", type=int, default=16, help="in each setting")
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--out", type=Path, help="the journal's folder (default: out/bench/SUITE)")
    args = parser.parse_args()
    out = args.out or Path("out", "bench", args.suite)
    out.mkdir(parents=True, exist_ok=True)
    journal, settings = Journal(out / "journal.jsonl"), list(SUITES[args.suite].settings())
    seeds = range(args.seed, args.seed + args.trials)
    with tempfile.TemporaryDirectory() as folder:
        copy_renamed(args.release, Path(folder))
        sys.path.append(folder)
        for setting in settings:
            for seed in sorted(seeds, key=lambda seed: seed % len(setting.scenarios)):
                scenario = setting.scenarios[seed % len(setting.scenarios)]
                trial = Trial(setting=setting.name, planner="release", seed=seed, scenario=scenario)
                if trial.key not in journal.records:
                    journal.add(play(trial, released_planner))


if __name__ == "__main__":
    main()
