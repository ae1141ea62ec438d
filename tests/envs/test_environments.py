import math

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, parallel_api_test, parallel_seed_test, state_test
from pettingzoo.utils import parallel_to_aec

import ambush
from ambush.envs import as_evader, parallel_env
from ambush.envs.observations import RAYS

OTHERS = 6 + RAYS  # where the other robots begin in an observation
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # PettingZoo's advice on names and bounds


def seen(observation, number):
    """Whether another robot is in view, and the way to it."""
    in_view, x, y, distance = observation[OTHERS + 4 * number :][:4]
    return [in_view, x * distance, y * distance]


@pytest.fixture(scope="module")
def crowded(arena):
    """So small that random play ends in captures, with every kind of event and robot."""
    pursuers = [{"capture_radius": 0.9}, {"model": "unicycle", "sight": 1}, {"model": "differential"}]
    events = [{"at": 0.2, "join": "p1"}, {"at": 0.6, "fail": "p2"}]
    return arena((3, 3), [(1.4, 1, 1.6, 2)], pursuers, [{}, {"policy": "simple"}], time_limit=2, events=events)


@pytest.mark.parametrize("side", [{}, {"planner": "chase"}, {"evader": "complex"}], ids=str)
def test_pettingzoo_s_api_and_seed_tests_pass(crowded, side):
    parallel_api_test(parallel_env(crowded, **side), num_cycles=50)
    parallel_seed_test(lambda: parallel_env(crowded, **side), num_cycles=50)


def test_it_converts_to_pettingzoo_s_other_api(crowded):
    api_test(parallel_to_aec(parallel_env(crowded)), num_cycles=50)
    state_test(parallel_to_aec(parallel_env(crowded)), parallel_env(crowded), num_cycles=5)


def test_gymnasium_s_check_passes(arena, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    check_env(gymnasium.make("ambush.envs:Evader-v0", scenario=arena(), render_mode="rgb_array").unwrapped)


def test_a_policy_plays_the_same_episode_in_the_environment_and_as_an_evader(arena):
    def flee(observation):
        return -observation[OTHERS + 1 : OTHERS + 3] + 0.1 * observation[4:6]

    scenario, frames = arena(evaders=[{"speed": 0.4}]), []
    result = ambush.run(scenario, 7, "chase", as_evader(flee), frames.append)
    env = gymnasium.make("ambush.envs:Evader-v0", scenario=scenario, planner="chase")
    (observation, _), earned, terminated, truncated = env.reset(seed=7), 0, False, False
    while not (terminated or truncated):
        observation, reward, terminated, truncated, _ = env.step(flee(observation))
        earned += reward
    assert (result.captured, terminated, earned) == (True, True, pytest.approx(result.time))
    assert observation[:2] == pytest.approx(frames[-1].state.evaders[0] - 3, abs=1e-6)


def test_a_robot_sees_only_along_clear_lines_and_remembers_the_last_place(arena):
    pursuers = [{"start": [1, 3], "sight": 4.5}]
    env = parallel_env(arena(walls=[(2.9, 0, 3.1, 3.4)], pursuers=pursuers, evaders=[{"start": [5, 3], "speed": 2}]))

    def evader_moves(direction, ticks):
        return [env.step({"p0": [0, 0], "e0": [0, direction]})[0] for _ in range(ticks)][-1]

    hidden, _ = env.reset(seed=0)
    assert seen(hidden["p0"], 0) == seen(hidden["e0"], 0) == [0, 0, 0]
    assert hidden["p0"][6:OTHERS:4] == pytest.approx([1.9, 3, 1, 3])
    in_view = evader_moves(1, 15)
    assert (seen(in_view["p0"], 0), seen(in_view["e0"], 0)) == (
        pytest.approx([1, 4, 1.5]),
        pytest.approx([1, -4, -1.5]),
    )
    assert seen(evader_moves(1, 10)["p0"], 0) == pytest.approx([0, 4, 2])  # beyond its sight
    assert seen(evader_moves(-1, 30)["p0"], 0) == pytest.approx([0, 4, 0.8], abs=0.11)


def test_with_a_lidar_the_evader_shows_only_in_the_scan(arena):
    pursuers = [{"start": [1, 3], "heading": 0, "lidar": {"range": 0.9, "beams": 90}}]
    env = parallel_env(arena(walls=[], pursuers=pursuers, evaders=[{"start": [1.7, 3]}]), evader="simple")
    observation = env.reset(seed=0)[0]["p0"]
    assert env.observation_space("p0").contains(observation)
    assert seen(observation, 0) == [0, 0, 0]
    assert np.sort(observation[OTHERS + 4 :])[[0, 10]] == pytest.approx([0.6, 0.9], abs=0.06)


def test_a_captured_evader_leaves_and_the_rest_play_on_until_the_limit(arena):
    evaders = [{"start": [1.44, 1]}, {"start": [5, 5]}]
    env = parallel_env(arena(pursuers=[{"start": [1, 1]}], evaders=evaders, time_limit=0.1))
    env.reset(seed=0)
    _, rewards, terminated, _, _ = env.step({"p0": [1, 0], "e0": [0, 0], "e1": [0, 0]})
    assert (rewards, terminated) == ({"p0": -0.1, "e0": 0.05, "e1": 0.05}, {"p0": False, "e0": True, "e1": False})
    _, rewards, _, truncated, _ = env.step({"p0": [0, 0], "e1": [0, 0]})
    assert (rewards, truncated, env.agents) == ({"p0": -0.05, "e1": 0.05}, {"p0": True, "e1": True}, [])


def test_a_picture_follows_the_episode(arena):
    env = parallel_env(arena(), render_mode="rgb_array")
    env.reset(seed=0)
    before = env.render()
    env.step(dict.fromkeys(env.agents, (1, 0)))
    assert before.shape == env.render().shape
    assert (before != env.render()).any()


@pytest.mark.parametrize("actions", [{"p0": [math.nan, 0]}, {"p0": [1, 0, 0]}, {"nobody": [0, 0]}], ids=str)
def test_a_bad_action_names_its_agent(arena, actions):
    env = parallel_env(arena())
    env.reset(seed=0)
    with pytest.raises(ValueError, match=next(iter(actions))):
        env.step(actions)
