import pytest

from ambush.console.diagnosis import diagnose
from ambush.console.remedies import remedy_for
from ambush.console.wording import in_page_words, sentence
from ambush.motion import obedience

STALE = [f"the pose of {name} is stale" for name in ("p0", "p1", "e0")]


def causes(stopped=(), unheard=(), warnings=None, blockers=()):
    return [problem.cause for problem in diagnose(stopped, unheard, warnings or {}, blockers, respawn=False)]


def test_a_dead_node_is_named_once_in_place_of_its_symptoms_and_other_faults_stay():
    blockers = [*STALE, "the plan is stale", "p0: the pose of p1 is stale", "door: is open"]
    found = causes(["optitrack"], warnings={"planner": "; ".join(STALE)}, blockers=blockers)
    assert found == ["the node optitrack has stopped", "door: is open"]


def test_a_dead_node_that_the_mission_does_not_need_hides_no_fault():
    assert causes(["markers"], blockers=STALE[:1]) == ["the node markers has stopped", STALE[0]]


def test_a_covered_robot_is_one_problem_and_explains_no_other_robots():
    covered = "the pose of p0 is not finite"
    warnings = {"optitrack": "p0: Motive is not tracking rigid body 1", "planner": f"{covered}; {STALE[1]}"}
    found = causes(warnings=warnings, blockers=[covered, STALE[1]])
    assert found == ["optitrack: p0: Motive is not tracking rigid body 1", STALE[1]]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("the pose of p0 is not finite", "p0 is not being tracked"),
        (f"p0: {obedience.FROZEN}", "p0: has a frozen pose: it was told to move, and its pose repeats"),
        ("p0 captured e0 at 3.00 s", "p0 captured e0 at 3.00 s"),
        ("optitrack: Motive does not answer", "optitrack: Motive does not answer"),
        ("the mission is over; call ambush/reset for a new round", "The mission is over; press Reset for a new round"),
    ],
)
def test_a_page_names_buttons_and_leaves_names_as_they_are(text, shown):
    assert sentence(in_page_words(text), ["p0", "e0"]) == shown


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        ("the pose of p0 is stale", "being tracked"),
        ("the pose of p0 is stamped 0.3 s ahead of this clock", "Synchronise"),
        ("preflight: e0 is outside the arena", "free floor"),
        ("p1: has gone silent", "start the node again"),
        (f"p0: {obedience.FROZEN}", "nudge"),
        (f"p0: {obedience.STALLED}", "Free the robot"),
        (f"p0: {obedience.PUSHED}", "surroundings"),
        ("p0: /teleop also sends commands on /clockwork/cmd_vel", "End that node"),
        ("door: is open", ""),
    ],
)
def test_each_cause_has_its_own_remedy(cause, words):
    assert words in remedy_for(cause)
    assert bool(words) == bool(remedy_for(cause))
