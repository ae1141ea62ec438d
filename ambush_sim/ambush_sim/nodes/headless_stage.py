"""Runs stage_ros2 with its window on a display that nobody sees.

Only Stage's window holds it to real time. With `enable_gui:=false` it steps as fast as it can, and a robot would
cross the arena between two commands.
"""

import os
import subprocess
import sys
from pathlib import Path

from ament_index_python import get_package_prefix


def main() -> None:
    stage = Path(get_package_prefix("stage_ros2"), "lib", "stage_ros2", "stage_ros2")
    # Xvfb picks a free display and names it once it is ready. It ends with this process, which becomes Stage.
    server = subprocess.Popen(
        ["setpriv", "--pdeathsig", "TERM", "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-terminate"],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # Ctrl-C must not take the display away while Stage is closing
    )
    assert server.stdout is not None
    if not (display := server.stdout.readline().strip()):
        sys.exit("error: Xvfb did not start")
    os.execve(stage, [str(stage), *sys.argv[1:]], {**os.environ, "DISPLAY": f":{display}"})
