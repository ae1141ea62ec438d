"""A network namespace with nothing but loopback, for programs that multicast."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

_MARK = "AMBUSH_OWN_NETWORK"
_UNSHARE = ["unshare", "--user", "--map-root-user", "--net"]


def is_in_own_network() -> bool:
    return _MARK in os.environ


def can_make_own_network() -> bool:
    tools = shutil.which("ip") and shutil.which("unshare")
    return bool(tools) and subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0


def in_own_network(*command: str) -> list[str]:
    """A command that runs this one in a new namespace."""
    return [*_UNSHARE, "sh", "-c", f'ip link set lo up && {_MARK}=1 exec "$@"', "sh", *command]


def enter_own_network() -> None:
    """Begin this script again in a new namespace, unless it is in one."""
    if not is_in_own_network():
        command = in_own_network(sys.executable, *sys.argv)
        os.execvp(command[0], command)


def neighbours() -> list[str]:
    """The other processes in this namespace. A child cannot leave it by starting a session of its own."""
    own, names = os.readlink("/proc/self/ns/net"), []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if int(process.name) != os.getpid() and os.readlink(process / "ns/net") == own:
                names.append((process / "comm").read_text().strip())
    return names
