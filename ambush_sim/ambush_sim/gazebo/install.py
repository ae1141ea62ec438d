"""Finds Gazebo, and a Python that has Gazebo's transport."""

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import ambush

# Where `make gazebo-setup` puts it, if the engine runs from a checkout.
CHECKOUT_GZ = Path(ambush.__file__).resolve().parents[2] / ".gazebo" / "bin" / "gz"
TRANSPORT_SCRIPT = Path(__file__).with_name("transport.py")


@dataclass(frozen=True)
class Gazebo:
    program: str  # the path of `gz`
    version: int  # of gz-sim: 8 is Harmonic, 9 Ionic and 10 Jetty

    def transport_command(self) -> list[str] | None:
        """The command that starts transport.py, or None if no Python here has this version's bindings."""
        for python in dict.fromkeys([str(Path(self.program).with_name("python3")), sys.executable]):
            command = [python, str(TRANSPORT_SCRIPT), str(self.version)]
            if shutil.which(python) and _run(*command, "check").returncode == 0:
                return command
        return None


def find_gazebo() -> Gazebo | None:
    """The one on the path, or else the checkout's."""
    for program in filter(None, map(shutil.which, ("gz", str(CHECKOUT_GZ)))):
        # `gz` is only a dispatcher, which other Gazebo libraries install too.
        if version := re.match(r"\d+", _run(program, "sim", "--versions").stdout):
            return Gazebo(program, int(version[0]))
    return None


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
