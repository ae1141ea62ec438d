"""The real launch, with the test standing in for the lab: it publishes the poses and subscribes to the commands."""

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped

from ambush_planner.conversions import pose_to_ros
from ambush_testing import Graph

FLEET = """
frame: {up: z}
robots:
  - {name: p0, pose_topic: mocap/p0, cmd_vel: base0/cmd_vel, type: Twist, max_speed: 0.2, max_turn_rate: 1.5}
  - {name: e0, pose_topic: mocap/e0, cmd_vel: base1/cmd_vel, type: TwistStamped, max_speed: 0.3, max_turn_rate: 2}
"""
ARENA = """
workspace:
  boundary: [[0, 0], [4, 0], [4, 4], [0, 4]]
  obstacles: [{polygon: [[1, 1], [2, 1], [2, 2], [1, 2]]}]
pursuers: [{name: p0}]
evaders: [{name: e0}]
time_limit: 600
"""


def test_from_a_failed_preflight_to_a_robot_that_leaves_the_arena(tmp_path):
    (tmp_path / "fleet.yaml").write_text(FLEET)
    (tmp_path / "scenario.yaml").write_text(ARENA)
    (tmp_path / "params_file.yaml").write_text("/**: {ros__parameters: {check_obedience: false}}")  # nothing moves here
    files = {name: tmp_path / f"{name}.yaml" for name in ("fleet", "scenario", "params_file")}
    with Graph.launch("hardware", planner="chase", timeout=1.0, **files) as graph:
        probe, node = graph.probe, graph.probe.node
        places = {"p0": (1.5, 1.5)}
        publishers = {name: node.create_publisher(PoseStamped, f"mocap/{name}", 1) for name in ("p0", "e0")}

        def publish_poses():
            for name, place in places.copy().items():
                message = PoseStamped(pose=pose_to_ros(*place, 0.0))
                message.header.stamp = node.get_clock().now().to_msg()
                publishers[name].publish(message)

        node.create_timer(0.04, publish_poses)
        other = probe.another_node("base")
        wrong_type = other.create_subscription(TwistStamped, "base0/cmd_vel", lambda _: None, 1)
        faults = [
            "p0 is inside an obstacle",
            "p0 takes TwistStamped on /base0/cmd_vel, but the fleet file says Twist",
            "no pose of e0",
            "nothing subscribes to /base1/cmd_vel",
        ]
        probe.wait_for(lambda: all(fault in probe.says("preflight") for fault in faults), "the preflight's list")
        probe.wait_for(lambda: all(fault in probe.call("ambush/start").message for fault in faults), "a refusal")

        other.destroy_subscription(wrong_type)
        pursuer, evader = probe.record("base0/cmd_vel", Twist), probe.record("base1/cmd_vel", TwistStamped)
        places.update(p0=(0.5, 3.0), e0=(3.98, 3.0))
        probe.wait_until_ready()
        probe.wait_for(lambda: len(pursuer) > 10 and len(evader) > 10, "commands")
        assert "p0: [ok] pose fresh, [ok] in free space, [ok] Twist subscriber" in graph.output("preflight")
        assert all(twist == Twist() for twist in [m for _, m in pursuer] + [m.twist for _, m in evader])

        probe.start()
        probe.wait_for(lambda: pursuer[-1][1].linear.x > 0.1, "the pursuer to drive")
        places["e0"] = (4.02, 3.0)
        assert "e0 is outside the arena" in probe.wait_for_state("paused").reason
        probe.wait_for(lambda: pursuer[-1][1] == evader[-1][1].twist == Twist(), "everyone to stop")
        assert not probe.call("ambush/start").success
        assert all(m.linear.x <= 0.2 + 1e-9 and m.linear.y == 0 and abs(m.angular.z) <= 1.5 for _, m in pursuer)
