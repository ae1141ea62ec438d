"""Starts a launch's processes where there is no `ros2 launch`, and leaves none behind."""

import ctypes
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_prefix

from ambush.scenario import InputError
from ambush_bringup.launcher.description import RESPAWN_DELAY, Node, Process, Program
from ambush_planner.transport import without_peers

GRACE = 5.0  # s to end after each signal
DOMAINS = range(20, 102)  # above the ids that people pick, below those whose ports are ephemeral
PR_SET_PDEATHSIG = 1


def command_of(process: Process) -> list[str]:
    if isinstance(process, Program):
        if not shutil.which(process.command[0]):
            raise InputError(f"{process.name}: the program {process.command[0]} is not installed")
        return list(process.command)
    try:
        executable = Path(get_package_prefix(process.package), "lib", process.package, process.executable)
    except PackageNotFoundError:
        raise InputError(f"{process.name}: the ROS package {process.package} is not installed") from None
    if not executable.is_file():
        raise InputError(f"{process.name}: {process.package} has no executable {process.executable}; rebuild it")
    names = ["-r", f"__node:={process.name}", "-r", f"__ns:={process.namespace}"]
    return [str(executable), *process.arguments, "--ros-args", *names, *process.ros_arguments()]


@contextmanager
def isolated_environment() -> Iterator[dict[str, str]]:
    """Variables that keep a graph on this machine, in a domain that no other isolated graph holds meanwhile."""
    with socket.socket(socket.AF_UNIX) as claim:
        for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
            try:
                claim.bind(f"\0ambush-domain-{domain}")
            except OSError:
                continue
            yield {"ROS_DOMAIN_ID": str(domain), **without_peers(os.environ)}
            return
    raise RuntimeError("every ROS domain is taken")


class Runner:
    """A set of processes by name. Their output is the runner's, or goes to <name>.log in the folder `output`."""

    def __init__(self, processes: Sequence[Process], output: Path | None = None) -> None:
        self.processes = {process.name: process for process in processes}
        self.children: dict[str, subprocess.Popen] = {}
        self._output = output

    def start(self, name: str) -> None:
        process = self.processes[name]
        prctl = ctypes.CDLL(None).prctl
        with open(self._output / f"{name}.log", "ab") if self._output else nullcontext() as output:
            self.children[name] = subprocess.Popen(
                command_of(process),
                env={**os.environ, **process.env},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # so that Ctrl-C reaches it once, from `stop`
                preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM)),  # in case the runner is killed
            )

    def stop(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
            alive = [child for child in self.children.values() if child.poll() is None]
            for child in alive:
                os.killpg(child.pid, number)
            deadline = time.monotonic() + GRACE
            for child in alive:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(deadline - time.monotonic())

    def _respawn(self, ended: dict[str, float]) -> None:
        for name, at in list(ended.items()):
            process = self.processes[name]
            if isinstance(process, Node) and process.respawn and time.monotonic() - at > RESPAWN_DELAY:
                del ended[name]
                self.start(name)

    def run(self) -> int:
        """Run until a signal comes or a required process ends. Returns the worst exit code of the required ones."""
        for process in self.processes.values():
            command_of(process)  # start nothing unless all can start
        signals: list[int] = []
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda number, _frame: signals.append(number))
        required = [name for name, process in self.processes.items() if process.required]
        ended: dict[str, float] = {}  # when each did
        try:
            for name in self.processes:
                self.start(name)
            while not signals and ended.keys().isdisjoint(required) and len(ended) < len(self.children):
                time.sleep(0.1)
                for name, child in self.children.items():
                    if name not in ended and child.poll() is not None:
                        ended[name] = time.monotonic()
                        print(f"{name} ended with code {child.returncode}", file=sys.stderr)
                self._respawn(ended)
        finally:
            self.stop()
        # A signal from `stop` is no failure of a process that does not handle it.
        codes = [(name, self.children[name].returncode) for name in required or ended]
        return max((abs(code) for name, code in codes if name in ended or code > 0), default=0)
