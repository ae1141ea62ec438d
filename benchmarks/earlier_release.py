"""Play today's hard games with the planner `hmcts` of an earlier release, in that release's own simulator.

    git worktree add ../release 9ea0f66 && pip install pyrvo    # which only that release needs
    python benchmarks/earlier_release.py ../release --suite hard --seed 3000 --trials 67 --out out/bench/release

The options are those of `ambush bench`. A copy of the release is given today's suites and held-out evaders.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TODAY = Path(__file__).resolve().parents[1] / "src" / "ambush"
ADDED = ("bench/suites.py", "sim/evaders/person.py", "sim/evaders/trained.py")
REGISTERED = """
from ambush.sim.evaders import person, trained
EVADERS._built_in.update(person=person.Person, trained=trained.Trained)
"""


def main() -> int:
    if len(sys.argv) < 2 or not (release := Path(sys.argv[1], "src", "ambush")).is_dir():
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(release, Path(folder, "ambush"))
        for name in ADDED:
            shutil.copy(TODAY / name, package / name)
        with open(package / "sim/evaders/__init__.py", "a") as source:
            source.write(REGISTERED)
        command = [sys.executable, "-m", "ambush.cli", "bench", "--planners", "hmcts", *sys.argv[2:]]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": folder}, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
