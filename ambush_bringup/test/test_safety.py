"""Faults in mid-chase, on one graph of real processes. Each test leaves it able to go on, but for the last."""

import time

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.time import Time
from visualization_msgs.msg import Marker, MarkerArray

from ambush.sim.log import read_log
from ambush_msgs.msg import Interlock, Plan, Status
from ambush_msgs.srv import ApplyEvent
from ambush_planner.tf2 import has_tf2
from ambush_planner.topics import LATCHED
from ambush_testing.faults import CAPTURE, FAULTS, KILLED_CONTROLLER, slow_chase


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("chase")


@pytest.fixture(scope="module")
def chase(folder):
    """The simulator starts last, and the controller and the evader that wait for it say so."""
    arguments = {"timeout": "1.0", "markers": "true", "log": str(folder / "log.jsonl"), "namespace": "lab"}
    with slow_chase(folder, without=("simulator", "markers"), **arguments) as chase:
        probe = chase.probe
        probe.wait_for(lambda: "no pose of p0 on /lab/p0/pose" in probe.says("controller_p0"), "a complaint")
        refusal = probe.call("ambush/start")
        assert not refusal.success
        assert "no pose of e0" in refusal.message
        chase.graph.start("simulator")
        probe.wait_until_ready()
        assert probe.status.state == Status.WAITING
        assert all(message == Twist() for heard in chase.commands.values() for _, message in heard)
        yield chase


def suffer(chase, fault):
    chase.run()
    fault.cause(chase)
    chase.probe.wait_for(lambda: fault.reason in chase.probe.says("controller_p0"), fault.reason)
    chase.probe.wait_for(lambda: chase.commands["p0"][-1][1] == Twist(), "a zero command")
    chase.wait_until_still(fault.stops, quiet=0.3)
    assert fault.reason in chase.graph.output("controller_p0")


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_stops_the_robot_with_a_reason_and_the_mission_goes_on(chase, name):
    try:
        suffer(chase, FAULTS[name])
        stopped_at = chase.probe.status.time
    finally:  # or one failure would make every later test wait out its patience
        FAULTS[name].mend(chase)
    chase.probe.wait_for_state(Status.PAUSED)
    chase.run()
    assert chase.probe.status.time >= stopped_at > 0


def test_a_simulated_robot_stops_when_its_commands_do(chase):
    chase.run()
    KILLED_CONTROLLER.cause(chase)
    chase.wait_until_still(("p0",))
    chase.probe.wait_for(lambda: "p0: has gone silent" in chase.probe.status.blockers, "the mission to notice")
    KILLED_CONTROLLER.mend(chase)
    chase.run()


def test_a_restarted_simulator_and_evader_carry_on_from_where_they_were(chase):
    chase.run()
    chase.probe.call("ambush/stop")
    chase.wait_until_still()
    for name in ("simulator", "evader_e0"):
        chase.graph.kill(name)
    chase.probe.wait_for(lambda: "the pose of p0 is stale" in chase.probe.status.blockers, "the mission to notice")
    before = chase.poses["p0"]
    for name in ("simulator", "evader_e0"):
        chase.graph.start(name)
    chase.probe.wait_until_ready()
    after = chase.poses["p0"]
    assert after.pose.position == before.pose.position
    assert after.header.stamp.sec >= before.header.stamp.sec
    chase.run()


def test_a_subscriber_of_the_other_twist_type_is_named(chase):
    other = chase.probe.another_node("base")
    other.create_subscription(TwistStamped, "p1/cmd_vel", lambda _: None, 1)
    warning = "base subscribes to /lab/p1/cmd_vel as TwistStamped, but it carries Twist"
    chase.probe.wait_for(lambda: warning in chase.probe.says("controller_p1"), "the warning")


def test_events_are_services_and_the_robots_drive_on_through_a_new_map(chase):
    probe = chase.probe

    def apply(kind, name):
        return probe.call("ambush/event", ApplyEvent.Request(kind=kind, name=name), ApplyEvent)

    assert "did you mean 'crate'" in apply("vanish", "crates").message
    assert not apply("explode", "p0").success
    chase.run()
    plans, statuses = probe.record("ambush/plan", Plan), probe.record("ambush/status", Status)
    assert apply("vanish", "crate").success
    changed = probe.wait_for(lambda: probe.status.removed == ["crate"] and probe.status, "the crate to go")
    probe.wait_for(lambda: plans and plans[-1][1].time >= changed.time, "a plan for the new map")
    assert [status.reason for _, status in statuses if status.state != Status.RUNNING] == []

    assert apply("fail", "p1").success
    chase.wait_until_still(("p1",))
    probe.wait_for(lambda: probe.says("controller_p1").startswith("stopped: p1 has failed"), "p1 to say so")
    assert apply("join", "p1").success
    chase.run()


def test_markers_show_the_map_the_roles_and_the_paths(chase):
    chase.graph.start("markers")
    heard = chase.probe.record("ambush/markers", MarkerArray)
    chase.run()

    def drawn():
        return {(m.ns, m.id): m for _, array in heard[-30:] for m in array.markers if m.action == Marker.ADD}

    chase.probe.wait_for(lambda: {("map", 1), ("paths", 0), ("roles", 2)} <= drawn().keys(), "the markers")
    markers = drawn()
    assert {marker.header.frame_id for marker in markers.values()} == {"map"}
    assert max(point.x for point in markers["map", 1].points) == 12
    assert markers["roles", 2].text == "e0\nevader"
    assert markers["robots", 0].pose.position.x == pytest.approx(chase.poses["p0"].pose.position.x, abs=0.2)


def test_the_map_is_published_as_a_grid(chase):
    grids = []
    chase.probe.node.create_subscription(OccupancyGrid, "ambush/map", grids.append, LATCHED)
    chase.probe.call("ambush/event", ApplyEvent.Request(kind="appear", name="crate"), ApplyEvent)

    def occupancy(x, y):
        info, corner = grids[-1].info, grids[-1].info.origin.position
        column, row = (int(offset / info.resolution) for offset in (x - corner.x, y - corner.y))
        return grids[-1].data[row * info.width + column]

    chase.probe.wait_for(lambda: grids and occupancy(1.5, 10.5) == 100, "the crate")
    assert (grids[-1].header.frame_id, occupancy(10.5, 1.5)) == ("map", 0)


@pytest.mark.skipif(not has_tf2(), reason="needs tf2_ros")
def test_tf_links_the_map_to_the_arena_and_the_robots(chase):
    from tf2_ros import Buffer, TransformListener

    buffer = Buffer()
    TransformListener(buffer, chase.probe.node)
    for frame, x in (("lab/ambush/arena", 6), ("lab/ambush/p0", chase.poses["p0"].pose.position.x)):
        chase.probe.wait_for(lambda frame=frame: buffer.can_transform("map", frame, Time()), frame)
        assert buffer.lookup_transform("map", frame, Time()).transform.translation.x == pytest.approx(x, abs=0.3)


def test_an_interlock_pauses_the_mission_by_objecting_or_by_silence(chase):
    probe = chase.probe
    publisher = probe.node.create_publisher(Interlock, "ambush/interlock", 1)

    def say(blockers, valid_for, until):
        def heard():
            publisher.publish(Interlock(name="door", blockers=blockers, valid_for=valid_for))
            return probe.status.blockers == until

        probe.wait_for(heard, f"the blockers {until}")

    chase.run()
    say(["is open"], 60.0, ["door: is open"])
    assert probe.status.state == Status.PAUSED
    assert probe.call("ambush/start").message == "not ready: door: is open"
    say([], 1.0, [])
    probe.wait_for(lambda: probe.status.blockers == ["door: has gone silent"], "the consent to run out")
    say([], 60.0, [])
    time.sleep(0.3)
    assert probe.status.state == Status.PAUSED


def test_a_capture_stops_everybody_and_ends_the_log(chase, folder):
    suffer(chase, CAPTURE)
    assert "the mission is over" in chase.probe.call("ambush/start").message
    log = read_log(chase.probe.figures("mission")["log"])
    assert log.result["captured"]
    assert log.result["time"] == chase.probe.status.time
    assert read_log(folder / "log.jsonl").frames[0].state.t == 0  # kept, though the mission node was restarted
