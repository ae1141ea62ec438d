import math

import numpy as np

from ambush import load_scenario
from ambush.mission.homing import Homing
from ambush.mission.state_machine import StateMachine
from ambush.perception import Track
from ambush.team import Conditions, WorldState

TOUCHING = WorldState(0.0, np.array([[0.6, 0.6], [0.6, 1.4], [0.6, 2.2]]), np.array([[1.0, 1.4]]))


def test_a_tracked_evader_is_captured_only_on_the_word_of_its_track_and_by_a_working_pursuer():
    machine = StateMachine(load_scenario("intruder"), autostart=True)
    machine.check([])
    machine.apply("fail", "p0", TOUCHING)
    for evader, captors in [(0, ()), (None, (1,)), (0, (0,)), (0, (0, 1))]:
        assert machine.running
        machine.advance(0.05, TOUCHING, tracks=[Track(1, 0.0, (1.0, 1.4), (0, 0), 0.05, 1.0, evader, captors)])
    assert machine.reason == "p1 captured e0 at 0.20 s"


def test_the_way_home_goes_round_an_unmapped_obstacle():
    starts = np.array([[0.6, 0.6, 0], [0.6, 1.4, 0], [0.6, 2.2, 0], [math.nan] * 3])
    poses, homing = starts.copy(), Homing(load_scenario("intruder"), Conditions(), starts)
    poses[0, 0], post = 4, np.array([[2.5, y, 0.05] for y in np.arange(0.1, 1, 0.07)])
    for t in np.arange(0, 15, 0.1):
        if np.isfinite(step := homing.waypoints(t, poses, post)[0, :2] - poses[0, :2]).all():
            poses[0, :2] += 0.05 * step / np.hypot(*step)
        assert np.hypot(*(post[:, :2] - poses[0, :2]).T).min() > 0.17 + 0.05
    assert homing.outcome == "every robot is home"
