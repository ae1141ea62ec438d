import numpy as np
import pytest

from ambush import load_scenario, run
from ambush.sim import make_evader
from ambush.team import WorldState


@pytest.mark.parametrize("policy", ["person", "trained"])
def test_it_outlasts_a_chase_and_touches_nothing(policy):
    scenario = load_scenario("complex").model_copy(update={"time_limit": 12.0})
    results = [run(scenario, seed, "chase", policy) for seed in range(4)]
    assert np.mean([result.time for result in results]) > 7
    assert not any(result.collisions for result in results)


def test_a_person_reacts_a_quarter_of_a_second_late_and_has_inertia(arena):
    scenario, velocities = arena(size=(12, 12), walls=[(1, 1, 1.5, 3)], pursuers=[{}]), []
    for later in ([0.5, 2.0], [6.8, 6.0], [5.2, 6.0], [6.0, 6.8], [6.0, 5.2]):
        person, places = make_evader(scenario, 0, 0, "person"), [[0.5, 2.0]] * 10 + [later] * 10
        states = (WorldState(0.05 * k, np.array([xy]), np.array([[6.0, 6.0]])) for k, xy in enumerate(places))
        velocities.append([person.velocity(state) for state in states])
    differs = np.ptp(velocities, axis=0).any(axis=1)
    assert differs.argmax() == 15
    assert np.linalg.norm(np.diff(velocities, axis=1), axis=2).max() <= 1.6 * 0.05 / 0.3 + 1e-6
