"""Round after round in one launch of the built-in simulator."""

import csv
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseArray

from ambush.sim.log import read_log
from ambush_msgs.msg import Interlock, Round, Status
from ambush_msgs.srv import ApplyEvent
from ambush_planner.conversions import poses_from_ros
from ambush_testing import Graph

DUEL = """
workspace: {boundary: [[0, 0], [4, 0], [4, 3], [0, 3]]}
pursuers: [{name: p0, start: [1, 1], heading: 0, model: unicycle, sight: 1}]
evaders: [{name: e0, start: [2.5, 2], heading: 0, speed: 0.2}]
time_limit: 60
"""
STARTS = np.array([(1, 1, 0), (2.5, 2, 0)])


def test_home_reset_and_a_restart_of_the_mission_node(tmp_path):
    (tmp_path / "duel.yaml").write_text(DUEL)
    arguments = {"scenario": tmp_path / "duel.yaml", "log": tmp_path / "game.jsonl", "seed": 5, "timeout": 1.0}
    with Graph.launch("sim", autostart=False, **arguments) as graph:
        probe = graph.probe
        heard = probe.record("ambush/last_poses", PoseArray)

        def poses():
            return poses_from_ros(heard[-1][1].poses)

        probe.start()
        probe.wait_for_state(Status.CAPTURED)
        assert "ambush/reset" in probe.call("ambush/start").message

        probe.call_until_accepted("ambush/home")
        assert not probe.call("ambush/start").success
        assert probe.call("ambush/stop").message == Status.CAPTURED
        probe.wait_for(lambda: "stop was called" in probe.says("controller_p0"), "homing to end")
        assert probe.home() == "every robot is home"
        assert poses() == pytest.approx(STARTS, abs=0.15)

        assert [probe.call("ambush/reset").message for _ in range(2)] == ["round 2"] * 2
        probe.start()
        probe.wait_for(lambda: np.abs(poses() - STARTS)[0, :2].max() > 0.2, "the pursuer to leave")
        assert probe.call("ambush/reset").message == "round 3"
        probe.wait_for_state(Status.WAITING)
        probe.wait_until_ready()
        assert poses() == pytest.approx(STARTS, abs=1e-6)

        door = probe.node.create_publisher(Interlock, "ambush/interlock", 1)
        consent = Interlock(name="door", valid_for=60.0)
        backups = probe.record("ambush/round_backup", Round)
        probe.wait_for(lambda: door.publish(consent) or (backups and "door" in backups[-1][1].interlocks), "the door")
        graph.kill("mission")
        graph.start("mission")
        probe.wait_for(lambda: probe.status.blockers == ["door: has not reported"], "the door to be remembered")
        probe.wait_for(lambda: door.publish(consent) or not probe.status.blockers, "its consent")
        probe.start()
        probe.wait_for_state(Status.CAPTURED)

        probe.call_until_accepted("ambush/reset")
        probe.wait_for_state(Status.WAITING)
        probe.call("ambush/event", ApplyEvent.Request(kind="fail", name="p0"), ApplyEvent)  # so that the round lasts
        probe.wait_for(lambda: door.publish(consent) or (probe.call("ambush/start") and probe.status.time), "a start")

    with open(tmp_path / "game.rounds.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["round"], row["outcome"], row["seed"], Path(row["log"]).name) for row in rows] == [
        ("1", "captured", "5", "game.jsonl"),
        ("2", "abandoned", "6", "game.round2.jsonl"),
        ("3", "captured", "7", "game.round3.jsonl"),
        ("4", "abandoned", "8", "game.round4.jsonl"),  # by the end of the launch
    ]
    last = read_log(rows[2]["log"])
    assert (last.seed, last.frames[0].state.t, f"{last.result['time']:.2f}") == (7, 0, rows[2]["time"])
    assert last.frames[0].state.positions == pytest.approx(STARTS[:, :2], abs=0.06)
