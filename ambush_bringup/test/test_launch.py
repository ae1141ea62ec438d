"""Launches as data, the process runner, and what the packages declare."""

import ast
import os
import re
import signal
import subprocess
import sys
from itertools import islice
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from ambush.scenario import InputError, load_scenario, scene_names
from ambush_bringup.launcher.description import describe, launch_names, load_launch
from ambush_bringup.launcher.runner import command_of, isolated_environment

REPO = Path(__file__).parents[2]
ROSDEP_KEYS = {
    "matplotlib": "python3-matplotlib",
    "scipy": "python3-scipy",
    "numpy": "python3-numpy",
    "PIL": "python3-pil",
    "shapely": "python3-shapely",
    "tf2_ros": "tf2_ros_py",
    "yaml": "python3-yaml",
}
FROM_PIP = {"natnet", "pydantic", "pygame", "rich", "safetensors", "torch", "torch_geometric", "numba", "joblib"}
FROM_PIP |= {"gymnasium", "stable_baselines3"}


def by_name(**arguments):
    return {process.name: process for process in describe("sim", {"planner": "hmcts", **arguments})}


@pytest.mark.parametrize("scene", scene_names())
def test_the_scenario_decides_the_nodes(scene):
    scenario, nodes = load_scenario(scene), by_name(scenario=scene)
    drivers = {f"controller_{p.name}" for p in scenario.pursuers} | {f"evader_{e.name}" for e in scenario.evaders}
    assert nodes.keys() >= drivers | {"simulator", "mission", "planner", "markers"}
    assert {node.parameters["robot"] for node in nodes.values() if "robot" in node.parameters} == {
        robot.name for robot in scenario.robots
    }
    assert all(Path(command_of(node)[0]).is_file() for node in nodes.values())


def test_a_joystick_replaces_the_first_evader_only():
    nodes = by_name(scenario="two-evaders", evader="joystick")
    assert "evader_e0" not in nodes
    assert (nodes["teleop"].parameters["robot"], nodes["evader_e1"].parameters["policy"]) == ("e0", "scenario")
    assert nodes["window"].parameters["publish_joy"]
    assert "window" not in by_name(evader="joystick", joy="external")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"senario": "basic"}, "did you mean 'scenario'"),
        ({"scenario": "nowhere.yaml"}, "nowhere.yaml"),
        ({"rviz": "yes"}, "rviz: 'yes' is unknown"),
        ({"seed": "1.5"}, "seed: should be a whole number"),
        ({"timeout": "nan"}, "timeout: should be a number"),
        ({"namespace": "my lab"}, "namespace: 'my lab' is not valid"),
        ({"params_file": "none.yaml"}, "params_file: none.yaml: no such file"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        describe("sim", arguments)


@pytest.mark.parametrize("name", launch_names())
def test_every_launch_has_its_file_and_describes_its_arguments(name):
    assert f'launch_description("{name}")' in (REPO / "ambush_bringup" / "launch" / f"{name}.launch.py").read_text()
    for argument in load_launch(name).ARGUMENTS:
        assert argument.description
        assert not argument.choices or argument.default in argument.choices


def test_a_gamepads_driver_runs_on_the_wall_clock():
    nodes = by_name(evader="joystick", joy="gamepad")
    assert (nodes["joy"].parameters["use_sim_time"], nodes["teleop"].parameters["use_sim_time"]) == (False, True)


@pytest.mark.parametrize(
    ("launch", "arguments", "module", "extra"),
    [("sim", {"view": "global"}, "pygame", "play"), ("hardware", {"rehearse": "true"}, "natnet", "hardware")],
)
def test_a_missing_extra_is_named_before_anything_starts(monkeypatch, launch, arguments, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"needs the `{extra}` extra"):
        describe(launch, arguments)


def test_rviz_looks_at_the_arena(tmp_path):
    arena = "workspace: {boundary: [[100, 50], [128, 50], [128, 60], [100, 60]]}"
    (tmp_path / "far.yaml").write_text(arena + "\npursuers: [{name: p0}]\nevaders: [{name: e0}]")
    _, path = by_name(scenario=str(tmp_path / "far.yaml"), rviz="true")["rviz"].arguments
    view = yaml.safe_load(Path(path).read_text())["Visualization Manager"]["Views"]["Current"]
    assert (view["X"], view["Y"], view["Scale"]) == (114, 55, 30)


def test_isolated_graphs_never_share_a_domain():
    with isolated_environment() as one, isolated_environment() as other:
        assert one["ROS_DOMAIN_ID"] != other["ROS_DOMAIN_ID"]
        assert one["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_runner_leaves_no_process_behind(number):
    script = """if True:
        from ambush_bringup.launcher.description import Program
        from ambush_bringup.launcher.runner import Runner
        Runner([Program("sleeper", ["sh", "-c", "echo started; exec sleep 60"])]).run()"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as runner:
        assert runner.stdout.readline() == b"started\n"
        runner.send_signal(number)
        runner.communicate(timeout=30)  # the sleeper holds this pipe open for as long as it lives


def test_the_runner_restarts_a_node_that_dies(tmp_path):
    script = """if True:
        from ambush_bringup.launcher.description import Node, Program
        from ambush_bringup.launcher.runner import Runner
        failing = Node("ambush_bringup", "watchdog", "watchdog", {"type": "Pose"}, respawn=True)
        Runner([failing, Program("patience", ["sleep", "60"], required=True)]).run()"""
    env = {**os.environ, "ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF", "ROS_STATIC_PEERS": "", "ROS_HOME": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], env=env, stderr=subprocess.PIPE, text=True) as runner:
        deaths = list(islice((line for line in runner.stderr if line.startswith("watchdog ended")), 2))
        runner.terminate()
    assert deaths == ["watchdog ended with code 2\n"] * 2


@pytest.mark.parametrize("manifest", sorted(REPO.glob("ambush_*/package.xml")), ids=lambda path: path.parent.name)
def test_a_package_declares_all_that_it_imports(manifest):
    package = manifest.parent
    declared = {item.text for item in ElementTree.parse(manifest).getroot() if item.tag.endswith("depend")}
    imported = set()
    for path in package.glob(f"{package.name}/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module]
                imported |= {module.partition(".")[0] for module in modules}
    needed = imported - sys.stdlib_module_names - FROM_PIP - {package.name}
    assert {ROSDEP_KEYS.get(module, module) for module in needed} <= declared


@pytest.mark.parametrize("name", launch_names())
def test_every_launch_defaults_to_hmcts(name):
    assert [argument.default for argument in load_launch(name).ARGUMENTS if argument.name == "planner"] == ["hmcts"]


@pytest.mark.parametrize(
    ("program", "entry"), [("ambush_bringup", "ambush_bringup.__main__"), ("controller", "ambush_planner.nodes")]
)
def test_on_humble_one_line_names_the_distributions_that_work(program, entry):
    script = f"""if True:
        import sys
        sys.modules["rclpy.event_handler"], sys.argv = None, ["{program}", "sim", "--show-args"]
        from {entry} import main
        sys.exit(main())"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 2
    assert re.fullmatch(r"error: .* needs Jazzy .*\n", run.stderr)
