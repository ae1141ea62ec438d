"""What can be checked of docker/ without a Docker engine."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "command",
    [
        ["hadolint", "docker/Dockerfile"],
        ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker/compose.yaml"],
    ],
    ids=lambda command: command[0],
)
def test_the_checker_finds_nothing(command):
    folders = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    if not (checker := shutil.which(command[0], path=folders)):
        pytest.skip(f"needs {command[0]}, from the dev extra")
    result = subprocess.run([checker, *command[1:]], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_service_runs_a_launch_file_that_exists():
    for service in yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"].values():
        _ros2, _launch, package, file, *_arguments = service["command"]
        assert (ROOT / package / "launch" / file).is_file()


def test_every_file_that_the_image_asks_for_exists():
    lines = (ROOT / "docker/Dockerfile.dockerignore").read_text().splitlines()
    assert [line for line in lines if line.startswith("!") and not any(ROOT.glob(line[1:]))] == []


def test_the_image_reaches_the_host_s_nodes_by_udp_only():
    assert "\nENV FASTDDS_BUILTIN_TRANSPORTS=UDPv4\n" in (ROOT / "docker/Dockerfile").read_text()


def test_the_image_s_setuptools_suits_both_torch_and_colcon():
    (pin,) = set(re.findall(r'"(setuptools[^"]*)"', (ROOT / "docker/Dockerfile").read_text()))
    allowed = set(Requirement(pin).specifier.filter(f"{major}.0.3" for major in range(60, 100)))
    torch = [need for need in map(Requirement, metadata.requires("torch")) if need.name == "setuptools"]
    assert allowed
    for need in [*torch, Requirement("setuptools<80")]:  # the last is colcon-core's
        assert set(need.specifier.filter(allowed)) == allowed
