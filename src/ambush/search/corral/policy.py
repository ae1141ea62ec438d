"""The corral's policy: whether a pursuer waits, strikes, hides, or strides in one of several directions.

Rollouts, training and the real pursuit all run these kernels.
"""

from __future__ import annotations

import math

import numpy as np

from ambush.compiled import Array, inlined, leaf, put, subroutine
from ambush.geometry.roadmap import Tables
from ambush.geometry.site_tables import DIRECTIONS
from ambush.motion.closing import CORRAL, HIDE
from ambush.search.corral.feature_groups import POLICY_WIDTH
from ambush.search.corral.hideouts import OFFERS, prospect_of
from ambush.search.corral.networks import LINEAR, RELU, Corral, linear_layer, observe
from ambush.search.corral.potentials import potentials_at
from ambush.search.corral.strides import stride_to
from ambush.search.corral.weights import TERMS
from ambush.search.game import FORECAST_TIMER, NOWHERE, GameState, Rules, foresee

WAIT, STRIKE_NOW, FIRST_HIDEOUT = range(3)  # a pursuer's options
FIRST_STRIDE = FIRST_HIDEOUT + OFFERS
OPTIONS = FIRST_STRIDE + DIRECTIONS
ROLLOUT_OPTIONS = FIRST_STRIDE + DIRECTIONS // 2  # the rest are not worth their time there
SAME_AIM, WAITING, STRIKING = map(TERMS.index, ("same_aim", "waiting", "striking"))
PROSPECT, STRIDE = map(TERMS.index, ("hideout.offered", "stride.ground"))
BARRED = 1e4  # the cost of an option that is not on offer


@inlined
def _site_of(tables: Tables, state: GameState, i: int, option: int, corral: Corral) -> int:
    """The site that an option leads to. It is NOWHERE for a strike, and for a hideout that is not on offer."""
    if option == WAIT:
        return tables.site_of[state.nodes[i]] + 0
    if option >= FIRST_STRIDE:
        return tables.strides[state.foreseen[i], option - FIRST_STRIDE] + 0
    post = NOWHERE if option == STRIKE_NOW else corral.hideouts.offers[option - FIRST_HIDEOUT]
    return NOWHERE if post == NOWHERE else tables.site_of[corral.hideouts.nodes[post]] + 0


@subroutine
def best_option(tables: Tables, rules: Rules, state: GameState, i: int, corral: Corral) -> int:
    """Price each of pursuer i's options in `corral.costs`, and return the cheapest."""
    here, units = observe(tables, rules, state, i, corral), corral.policy_units
    for k in range(POLICY_WIDTH):
        units[k] = corral.features[k]
    linear_layer(corral.weights.policy_hidden, corral.features, units[POLICY_WIDTH:], RELU)
    linear_layer(corral.weights.policy_output, units, corral.term_weights, LINEAR)

    distance, start = tables.distance[rules.sizes[i]], state.foreseen[i]
    aim = tables.site_of[state.nodes[-1]] if state.aims[i] == NOWHERE else state.aims[i]
    corral.terms[WAIT, WAITING] = corral.terms[STRIKE_NOW, STRIKING] = 1
    for option in range(FIRST_HIDEOUT, len(corral.costs)):
        terms, site, shortest = corral.terms[option], _site_of(tables, state, i, option, corral), 0.2
        if site == NOWHERE:
            continue
        node, metres = tables.site_node[site] + 0, distance[start, site] * tables.unit
        if option < FIRST_STRIDE:
            post = corral.hideouts.offers[option - FIRST_HIDEOUT]
            prospect = prospect_of(tables, rules, state, i, corral.hideouts, post)
            put(terms, PROSPECT, prospect)
            node, shortest, terms[WAITING] = corral.hideouts.nodes[post], 0.8, prospect.arrived
        else:
            put(terms, STRIDE, stride_to(tables, rules, state, i, corral.field, corral.forecast, site))
        there, stride = potentials_at(tables, rules, state, i, corral.field, node), np.float32(max(metres, shortest))
        for term in range(len(here)):
            terms[term] = (there[term] - here[term]) / stride
        terms[SAME_AIM] = 1 / (1 + 2 * (distance[node, aim] * tables.unit) ** 2)
    linear_layer(corral.terms, corral.term_weights, corral.costs, LINEAR)
    for offer in range(OFFERS):
        if corral.hideouts.offers[offer] == NOWHERE:
            corral.costs[FIRST_HIDEOUT + offer] = BARRED
    best = 0
    for option in range(len(corral.costs)):
        best = option if corral.costs[option] < corral.costs[best] else best
    return best


@inlined
def take_option(tables: Tables, state: GameState, i: int, option: int, corral: Corral) -> None:
    """Set pursuer i's aim and hideout. Call it straight after `best_option`, whose offers of hideouts it reads."""
    hiding = FIRST_HIDEOUT <= option < FIRST_STRIDE
    state.hideouts[i] = corral.hideouts.offers[option - FIRST_HIDEOUT] if hiding else NOWHERE
    state.aims[i], state.timers[i] = _site_of(tables, state, i, option, corral), 0


@leaf
def renew_aims(tables: Tables, rules: Rules, state: GameState, corral: Corral) -> None:
    """Update `state.aims` and `hideouts`. A pursuer whose tactic is not the corral is taken to stay where it is."""
    foresee(tables, rules, state)
    state.timers[FORECAST_TIMER] = math.inf
    for i in range(len(state.aims)):
        option = best_option(tables, rules, state, i, corral) if state.tactics[i] == CORRAL else WAIT
        take_option(tables, state, i, option, corral)
        if state.tactics[i] == HIDE:
            state.hideouts[i] = state.posts[i]


@leaf
def price_options(tables: Tables, rules: Rules, state: GameState, i: int, corral: Corral, sites: Array) -> None:
    """Fill in `corral.costs` for pursuer i, and the site that each option leads to."""
    best_option(tables, rules, state, i, corral)
    for option in range(len(sites)):
        sites[option] = _site_of(tables, state, i, option, corral)
