import numpy as np
import pytest

from ambush.mission.commands import commands_now, too_close_to_begin
from ambush.mission.state_machine import StateMachine
from ambush.team import WorldState

STARTS = np.array([(1.0, 1.0, 0.0), (2.0, 1.0, 0.0)])


@pytest.fixture
def scenario(arena):
    return arena(walls=((2.9, 3, 3.1, 6),), pursuers=({"speed": 1, "capture_radius": 0.4},), time_limit=5)


def world(pursuer, evader):
    return WorldState(0.0, np.array([pursuer], float), np.array([evader], float))


@pytest.mark.parametrize(
    ("pursuer", "evader", "refused"),
    [
        ((4, 4), (4.3, 4), True),
        ((4, 4), (5.3, 4), True),  # it has rolled on after a capture
        ((4, 4), (5.5, 4), False),
        ((2.6, 5), (3.4, 5), False),  # a wall is between them
        ((1, 1), (2, 1), False),  # the starts themselves are this close
    ],
)
def test_a_round_does_not_begin_with_its_capture(scenario, pursuer, evader, refused):
    blockers = too_close_to_begin(scenario, world(pursuer, evader), STARTS)
    assert blockers == ["e0 is too close to p0 for a new round; call ambush/home first"] * refused


def test_before_the_starts_are_known_home_is_no_remedy(scenario):
    blockers = too_close_to_begin(scenario, world((4, 4), (4.3, 4)), np.full((2, 3), np.nan))
    assert blockers == ["e0 is already within p0's reach; move them apart"]


def test_the_answer_leads_from_one_round_to_the_next(scenario):
    machine = StateMachine(scenario, autostart=False)
    machine.check(too_close_to_begin(scenario, world((4, 4), (4.3, 4)), STARTS))
    assert machine.start() == commands_now(machine, [], True).start
    assert [commands_now(machine, blockers, True).next for blockers in ([], ["a fault"])] == ["home", ""]
    machine.home()
    assert commands_now(machine, [], True).next == ""
    machine.end_homing("every robot is home")
    machine.check([])
    assert commands_now(machine, [], True) == ("", "", "", "start")
    machine.start()
    assert commands_now(machine, [], True).start == "the round is running"
    machine.advance(5, world((1, 1), (5, 1)))
    assert commands_now(machine, [], True).next == "reset"
