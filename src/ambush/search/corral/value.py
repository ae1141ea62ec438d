"""The corral's value function: the time to capture if every pursuer follows its policy."""

from __future__ import annotations

from typing import Any

from ambush.compiled import inlined, put, subroutine
from ambush.geometry.roadmap import Tables
from ambush.search.corral.feature_groups import POLICY_WIDTH
from ambush.search.corral.features import opponent_features
from ambush.search.corral.networks import LINEAR, RELU, Corral, linear_layer, observe
from ambush.search.game import GameState, Rules

DISCOUNT_TIME = 25.0  # paces; one that lies this far ahead counts as 1/e, so an endless game has a value too


@inlined
def add_opponent(
    tables: Tables, rules: Rules, state: GameState, surrogate: Any, safe_sites: int, corral: Corral
) -> None:
    """Fill in the part of `corral.features` that only the value network gets."""
    put(corral.features, POLICY_WIDTH, opponent_features(tables, rules, state, surrogate, safe_sites))


@subroutine
def time_to_capture(
    tables: Tables, rules: Rules, state: GameState, surrogate: Any, safe_sites: int, corral: Corral
) -> float:
    """In discounted paces: the mean of the estimates from each pursuer's side, and at least one step."""
    add_opponent(tables, rules, state, surrogate, safe_sites, corral)
    total = 0.0
    for i in range(len(state.aims)):
        observe(tables, rules, state, i, corral)
        linear_layer(corral.weights.value_hidden, corral.features, corral.value_hidden, RELU)
        linear_layer(corral.weights.value_second, corral.value_hidden, corral.value_second, RELU)
        linear_layer(corral.weights.value_output, corral.value_second, corral.value, LINEAR)
        total += corral.value[0]
    return max(total / len(state.aims), rules.tick)
