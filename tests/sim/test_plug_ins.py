import numpy as np
import pytest

import ambush
from ambush.team import Order, Plan, Role


class Rabbit:
    def __init__(self, scenario, index, seed):
        self.seed = seed

    def velocity(self, state):
        return [0.0, 0.5]


def test_a_class_or_a_function_stands_in_for_an_evader_s_name(arena):
    scenario = arena(walls=[], pursuers=[{"start": [5, 5]}], evaders=[{"start": [1, 1]}], time_limit=1)
    for evader in (Rabbit, lambda *arguments: Rabbit(*arguments)):
        frames = []
        ambush.run(scenario, planner="chase", evader=evader, on_frame=frames.append)
        assert frames[-1].state.evaders[0] == pytest.approx([1, 1.5])


def test_an_evader_s_seed_is_fixed_by_the_episode_s_and_does_not_give_the_team_s_random_numbers(arena):
    class Wanderer:
        def __init__(self, scenario, seed):
            self.goal = tuple(np.random.default_rng(seed).uniform(0, 6, 2))

        def plan(self, state):
            return Plan(state.t, (Order(Role.SEARCHER, self.goal),) * 2)

    def spy(scenario, index, seed):
        guesses.append(Wanderer(scenario, seed).goal)
        return Rabbit(scenario, index, seed)

    guesses = []
    goals = [ambush.Episode(arena(), seed, Wanderer, spy).frame.plan.orders[0].goal for seed in (0, 1, 0)]
    assert guesses[0] == guesses[2] != guesses[1]
    assert not set(guesses) & set(goals)


def test_with_no_planner_the_caller_steers_the_pursuers(arena):
    episode = ambush.Episode(arena(walls=[], pursuers=[{"start": [5, 5]}]), planner=None)
    assert episode.step(pursuer_velocities=[[-3, 0]]).state.pursuers[0] == pytest.approx([4.95, 5])
    with pytest.raises(ValueError, match="a planner or velocities"):
        episode.step()
