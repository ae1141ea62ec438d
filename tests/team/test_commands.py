import math

import numpy as np
import pytest

import ambush
from ambush.motion.models import rotated
from ambush.sim import Episode

MODELS = {"point": {}, "unicycle": {"model": "unicycle"}, "differential": {"base": "turtlebot3-waffle"}}
POSES = np.array([[0.5, 0.5, 0.0], [1.5, 0.5, 2.0], [5.5, 5.5, math.nan]])


@pytest.mark.parametrize("model", MODELS)
def test_commands_keep_to_the_limits_and_stop_while_a_pose_is_not_finite(arena, model):
    scenario = arena(pursuers=[MODELS[model]] * 2)
    team, robot = ambush.Team(scenario, planner="chase"), scenario.pursuers[0]
    for tick in range(40):
        lost = 15 <= tick < 25
        poses = POSES + 1e-4 * (tick % 2)  # or they would be frozen
        commands = team.commands(0.05 * tick, poses * [[math.nan if lost else 1], [1], [1]])
        assert commands.shape == (2, 3)
        assert commands.any() != lost
        assert (np.hypot(*commands[:, :2].T) <= robot.speed + 1e-9).all()
        assert (np.abs(commands[:, 2]) <= robot.turn_rate).all()
        assert model == "point" or not commands[:, 1].any()


def test_commands_name_a_wrong_shape(arena):
    with pytest.raises(ValueError, match=r"poses should have the shape \(3, 3\), not \(3, 2\)"):
        ambush.Team(arena()).commands(0, POSES[:, :2])


def test_a_new_episode_has_no_command_in_flight(arena):
    team = ambush.Team(arena(pursuers=[MODELS["differential"]] * 2), planner="chase")
    first, second = ([team.commands(0.05 * tick, POSES) for tick in range(6)] for _ in range(2))
    np.testing.assert_allclose(first, second)


def test_the_simulators_robots_obey_late(arena):
    late = {"model": "differential", "delay": 0.2, "start": [1, 1], "heading": 0}
    episode = Episode(arena(pursuers=[late], evaders=[{"start": [5, 1]}]), planner="chase")
    moved = [episode.step().state.pursuers[0, 0] != 1 for _ in range(6)]
    assert moved == [False] * 4 + [True] * 2


def test_a_mixed_team_captures_an_evader_with_mass_and_touches_nothing(arena):
    brisk = {"model": "differential", "turn_rate": 2.0, "acceleration": 1.0, "turn_acceleration": 3.2, "delay": 0.1}
    scenario = arena(pursuers=[brisk, brisk, {}], evaders=[brisk | {"acceleration": 2.0}], time_limit=120)
    for seed in range(2):
        result = ambush.run(scenario, seed)
        assert (result.captured, result.collisions) == (True, 0)


def test_commands_are_the_same_whatever_the_evaders_policy_and_view_say(arena):
    teams = [
        ambush.Team(arena(evaders=[{"policy": policy, "view": view}]), seed=3)
        for policy, view in (("simple", "sight"), ("expert", "global"), ("adversary", "sight"))
    ]
    poses = np.nan_to_num(POSES)
    for tick in range(60):
        first, *others = (team.commands(0.05 * tick, poses) for team in teams)
        assert all(np.array_equal(first, other) for other in others)
        poses[0, :2] += 0.05 * first[0, :2]
        poses[1, :2] += 0.05 * np.array(rotated(first[1, :2], poses[1, 2]))
        poses[2, 0] -= 0.06
    assert teams[0].plan.serial > 1
    assert np.abs(poses - POSES)[:2, :2].max() > 0.5
