import numpy as np
import pytest

from ambush.mission.state_machine import StateMachine
from ambush.mission.status import Status
from ambush.scenario import InputError, Scenario
from ambush.team import WorldState

SCENARIO = Scenario.model_validate(
    {
        "workspace": {
            "boundary": [[0, 0], [10, 0], [10, 10], [0, 10]],
            "obstacles": [{"name": "screen", "polygon": [[5, 2], [5.05, 2], [5.05, 8], [5, 8]]}],
        },
        "pursuers": [{"name": "p0"}, {"name": "p1"}],
        "evaders": [{"name": "e0"}, {"name": "e1"}],
        "time_limit": 10,
        "events": [{"at": 4, "vanish": "screen"}, {"at": 6, "fail": "p1"}],
    }
)


def world(p0=(1, 1), p1=(1, 9), e0=(9, 1), e1=(9, 9)):
    return WorldState(0, np.array([p0, p1], float), np.array([e0, e1], float))


@pytest.fixture
def machine():
    machine = StateMachine(SCENARIO, autostart=True)
    machine.check([])
    assert machine.running
    return machine


def test_without_autostart_it_neither_starts_nor_resumes_by_itself():
    machine = StateMachine(SCENARIO, autostart=False)
    assert machine.start() == "not ready: getting ready"
    machine.check([])
    assert machine.state == Status.WAITING
    assert machine.start() is None
    machine.check(["a fault"])
    machine.check([])
    assert (machine.state, machine.reason) == (Status.PAUSED, "a fault")


def test_autostart_resumes_after_a_fault_but_not_after_stop(machine):
    machine.check(["a fault"])
    machine.check([])
    assert machine.running
    machine.stop()
    machine.check([])
    assert machine.state == Status.PAUSED


def test_capture_needs_range_and_a_clear_line_and_every_evader(machine):
    across_the_screen = world(p0=(4.85, 5), e0=(5.2, 5))
    assert not machine.advance(1, world(e0=(1.41, 1))).conditions.captured
    assert not machine.advance(1, across_the_screen).conditions.captured
    assert machine.advance(2, across_the_screen).conditions.captured == {"e0"}
    assert machine.running
    machine.advance(1, world(e1=(1.39, 9)))
    assert (machine.state, machine.reason) == (Status.CAPTURED, "p1 captured e1 at 5.00 s")


@pytest.mark.parametrize("doubtful", ["p0", "e0"])
def test_nothing_is_captured_on_a_doubtful_pose(machine, doubtful):
    assert not machine.advance(1, world(e0=(1.3, 1)), {doubtful}).conditions.captured
    assert machine.advance(1, world(e0=(1.3, 1)), {"p1"}).conditions.captured == {"e0"}


def test_the_end_is_final(machine):
    machine.advance(11, world())
    machine.stop()
    machine.check([])
    assert (machine.state, machine.time) == (Status.TIMED_OUT, 10)
    assert "over" in machine.start()
    with pytest.raises(InputError, match="over"):
        machine.apply("fail", "p0", world())


def test_each_contact_counts_once(machine):
    for p0 in [(0.1, 1), (0.1, 1.1), (1, 1), (0.1, 1), (1, 8.8), (1, 8.8)]:
        machine.advance(0.1, world(p0=p0))
    assert machine.collisions == 3


def test_a_successor_keeps_the_time_the_stop_and_the_events_to_come(machine):
    machine.advance(5, world())
    assert machine.apply("appear", "screen", world())
    machine.stop()
    successor = StateMachine(SCENARIO, autostart=True)
    successor.resume(machine.status())
    successor.check([])
    assert successor.status() == machine.status()
    successor.start()
    conditions = successor.advance(2, world()).conditions
    assert (successor.time, conditions.removed, conditions.failed) == (7, set(), {"p1"})


def test_an_obstacle_waits_for_a_robot_that_could_not_stop_in_time_even_through_a_restart(machine):
    machine.advance(5, world())
    assert not machine.apply("appear", "screen", world(e0=(5.4, 5)))
    successor = StateMachine(SCENARIO, autostart=True)
    successor.resume(machine.status())
    assert successor.advance(0.1, world(e0=(5.4, 5))).conditions.removed == {"screen"}
    assert not successor.advance(0.1, world(e0=(5.6, 5))).conditions.removed


def test_a_pursuer_joins_only_once_it_is_known_where(machine):
    machine.apply("fail", "p1", world())
    assert not machine.apply("join", "p1", world(p1=(np.nan, np.nan)))
    assert not machine.advance(0.1, world()).conditions.failed


@pytest.mark.parametrize(
    ("elapsed", "half_step", "doubtful", "captured"),
    [(0.1, 0.1, [], True), (0.0, 0.1, [], False), (0.1, 1.0, [], False), (0.1, 0.1, ["p0"], False)],
    ids=["driven", "paused", "jump", "doubtful"],
)
def test_an_evader_that_drives_through_reach_between_two_poses_is_captured(
    machine, elapsed, half_step, doubtful, captured
):
    machine.advance(0.1, world(p0=(3, 1), e0=(3 - half_step, 1.39)), doubtful)
    assert not machine.conditions.captured
    machine.advance(elapsed, world(p0=(3, 1), e0=(3 + half_step, 1.39)))
    assert bool(machine.conditions.captured) == captured
