"""A program written against a release keeps working. The ROS packages have a test of the same name."""

import argparse
import inspect
import re
from importlib import metadata
from pathlib import Path
from pkgutil import resolve_name
from xml.etree import ElementTree

import pytest
import yaml

import ambush
from ambush.bench.suites import SUITES
from ambush.cli import _parser
from ambush.scenario import scene_names
from ambush.scenario.bases import BASES
from ambush.sim import evader_names
from ambush.team import planner_names

ROOT = Path(__file__).parents[1]
RELEASES = [yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("tests/samples/interface-*.yaml"))]


def released(section):
    """The section's (key, value) pairs, of every release."""
    return [pair for release in RELEASES for pair in release.get(section, {}).items()]


@pytest.mark.parametrize(("name", "signature"), released("calls"))
def test_a_call_takes_the_same_arguments_with_the_same_defaults(name, signature):
    now = inspect.signature(resolve_name(name)).parameters
    positional, _, keyword_only = (re.findall(r"(\w+)(?:=([^,]+))?", part) for part in signature.partition("*"))
    by_position = [key for key, parameter in now.items() if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == [key for key, _ in positional]
    before = dict(positional + keyword_only)
    assert before.keys() <= now.keys()
    for key, parameter in now.items():
        if before.get(key) not in (None, "", "..."):
            assert repr(parameter.default) == before[key], key
        elif before.get(key) != "" and parameter.kind != parameter.VAR_KEYWORD:
            assert parameter.default is not parameter.empty, f"{key} has become required"


@pytest.mark.parametrize("name", [name for release in RELEASES for name in release["attributes"]])
def test_a_name_is_still_there(name):
    assert resolve_name(name) is not None


@pytest.mark.parametrize(("command", "arguments"), released("commands"))
def test_a_command_takes_the_same_arguments(command, arguments):
    commands = next(action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    actions = commands.choices[command]._actions
    now = [name for action in actions for name in action.option_strings or [action.dest]]
    assert set(arguments.split()) <= set(now)
    assert {action.dest for action in actions if action.required} <= {a.lstrip("-") for a in arguments.split()}


def test_planners_evaders_scenes_suites_and_extras_keep_their_names():
    extras = metadata.metadata("ambush-pursuit").get_all("Provides-Extra")
    now = {"planners": planner_names(), "evaders": evader_names(), "scenes": scene_names(), "suites": SUITES}
    now |= {"extras": extras, "bases": BASES}
    for kind, names in released("names"):
        assert set(names.split()) <= set(now[kind]), kind


@pytest.mark.parametrize(("group", "names"), released("entry_points"))
def test_an_entry_point_loads(group, names):
    for name in names.split():
        assert metadata.entry_points(group=group)[name].load()


def test_every_package_has_the_one_version():
    versions = [ElementTree.parse(path).findtext("version") for path in ROOT.glob("*/package.xml")]
    versions.append(yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"])
    assert len(versions) > 5
    assert set(versions) == {ambush.__version__}, "run `make version`"
