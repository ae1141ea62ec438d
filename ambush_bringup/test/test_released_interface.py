"""Launch files and nodes written against a release keep working. The engine has a test of the same name."""

from importlib import import_module, metadata
from pathlib import Path

import pytest
import yaml
from ament_index_python import get_package_prefix, get_package_share_path
from rcl_interfaces.srv import ListParameters

from ambush_bringup.launcher.description import load_launch
from ambush_testing import Graph

RELEASES = [yaml.safe_load(path.read_text()) for path in sorted(Path(__file__).parent.glob("interface-*.yaml"))]
ROOM = """
workspace: {boundary: [[0, 0], [4, 0], [4, 3], [0, 3]]}
pursuers: [{name: p0, sight: 2}]
evaders: [{name: e0}]
"""


def released(part):
    return [item for release in RELEASES for item in release.get(part, {}).items()]


@pytest.mark.parametrize(("package", "names"), released("executables"))
def test_an_executable_is_installed(package, names):
    for name in names.split():
        assert Path(get_package_prefix(package), "lib", package, name).is_file()
        assert callable(import_module(f"{package}.nodes.{name}").main)


@pytest.mark.parametrize(("group", "name"), released("entry_points"))
def test_an_entry_point_loads(group, name):
    assert callable(metadata.entry_points(group=group)[name].load())


@pytest.mark.parametrize(("launch", "arguments"), released("launches"))
def test_a_launch_takes_the_same_arguments_and_needs_no_new_one(launch, arguments):
    assert (get_package_share_path("ambush_bringup") / "launch" / f"{launch}.launch.py").is_file()
    now = {argument.name: argument for argument in load_launch(launch).ARGUMENTS}
    for name, choices in arguments.items():
        if now[name].choices:
            assert choices, f"{name} took any value"
            assert set(choices.split()) <= set(now[name].choices), name
    assert all(argument.default is not None for argument in now.values())


@pytest.mark.parametrize(("file", "fields"), released("interfaces"))
def test_a_message_or_service_is_unchanged(file, fields):
    lines = (get_package_share_path("ambush_msgs") / file).read_text().splitlines()
    assert [text for line in lines if (text := " ".join(line.partition("#")[0].split()))] == fields.split("; ")


def test_a_graph_has_the_same_topics_services_and_parameters(tmp_path):
    (tmp_path / "room.yaml").write_text(ROOM)
    arguments = {"scenario": tmp_path / "room.yaml", "planner": "chase", "evader": "joystick", "joy": "external"}
    with Graph.launch("hardware", rehearse=True, markers=True, **arguments) as graph:
        probe, node = graph.probe, graph.probe.node
        for name, parameters in released("parameters"):

            def declared(name=name):
                return set(probe.call(f"{name}/list_parameters", ListParameters.Request(), ListParameters).result.names)

            probe.wait_for(lambda wanted=parameters: set(wanted.split()) <= declared(), f"the parameters of {name}")
        for kind, names in released("topics_and_services"):
            listed = node.get_service_names_and_types if "/srv/" in kind else node.get_topic_names_and_types
            for name in names.split():
                probe.wait_for(lambda entry=(f"/{name}", [kind]), listed=listed: entry in listed(), name)
