import json

import pytest

from ambush import load_scenario
from ambush.lab.fleet import as_built, limit_scenario, load_fleet
from ambush.scenario import InputError


def entry(name, **keys):
    return {
        "name": name,
        "base": "turtlebot4",
        "pose_topic": f"/{name}/at",
        "cmd_vel": f"/{name}/go",
        "type": "Twist",
    } | keys


def limited(folder, scene, robots, **keys):
    (path := folder / "fleet.yaml").write_text(json.dumps({"version": 1, "robots": robots, **keys}))
    scenario = load_scenario(scene)
    fleet = load_fleet(path, scenario)
    return limit_scenario(scenario, fleet), fleet


TEAM = [entry("p0", scan_topic="/p0/scan", mount={"yaw": 1.5}), entry("p1"), entry("p2")]


@pytest.mark.parametrize("scene", ["office", "intruder"])
def test_the_fleet_says_who_has_a_lidar_and_an_evader_with_no_entry_is_tracked(tmp_path, scene):
    scenario, fleet = limited(tmp_path, scene, TEAM)
    assert [pursuer.lidar and pursuer.lidar.mount.yaw for pursuer in scenario.pursuers] == [1.5, None, None]
    assert scenario.tracked == {"e0"}
    radii = [robot.radius for robot in as_built(scenario, fleet).robots]
    assert radii == pytest.approx([0.171] * 3 + [load_scenario(scene).evaders[0].radius])


def test_an_evader_with_an_entry_reports_its_pose(tmp_path):
    assert not limited(tmp_path, "intruder", [*TEAM, entry("e0")])[0].tracked


def test_detections_alone_are_enough(tmp_path):
    scenario, _ = limited(tmp_path, "office", [entry(f"p{k}") for k in range(3)], detections_topic="/people")
    assert (scenario.tracked, scenario.has_lidars) == ({"e0"}, False)


@pytest.mark.parametrize(
    ("robots", "cause"),
    [
        ([entry(f"p{k}") for k in range(3)], "none is named 'e0'.*give the pursuers a scan_topic"),
        ([*TEAM, entry("e0", scan_topic="/e0/scan")], "e0: scan_topic: only a pursuer"),
        ([*TEAM[:2], entry("p2", mount={"x": 0.1})], "mount: needs scan_topic"),
        ([*TEAM[:2], entry("p2", scan_topic="/p0/scan")], "scan_topic: '/p0/scan' is used twice"),
    ],
)
def test_bad_entries_are_named(tmp_path, robots, cause):
    with pytest.raises(InputError, match=cause):
        limited(tmp_path, "intruder", robots)
