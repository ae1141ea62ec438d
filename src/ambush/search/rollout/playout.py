"""The loop of the game, which rollouts and the corral's training share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ambush.compiled import Array, inlined, leaf
from ambush.geometry.roadmap import Tables
from ambush.motion.closing import CORRAL
from ambush.search.corral.policy import best_option, take_option
from ambush.search.corral.value import time_to_capture
from ambush.search.evader_model.safe_region import Scratch
from ambush.search.game import KEEP, GameState, Rules
from ambush.search.rollout import step
from ambush.search.rollout.stages import change_stages

EVADER_REPLAN_WORK = 3  # where the work of a pursuer's choice is 1
FOR_EVER = 10**9  # ticks
START, TACTIC, POST, VIA, HOLD = range(5)  # the columns of a line; START and HOLD are in ticks


@inlined
def play_game(
    tables: Tables, rules: Rules, start: step.Start, line: Array, surrogate: Any, state: GameState, scratch: Scratch,
    path: Array, explore: Callable[..., int], notes: Any,
) -> tuple[bool, float, int]:  # fmt: skip
    """Play a (depth, N, 5) line, and write the evader's site at each tick into `path`, up to its end or a capture.

    Returns whether there was a capture, the paces played and the work done. `explore` may replace each of the corral's
    choices, and gets `notes` to write in.
    """
    step.reset(tables, rules, start, surrogate, state)
    level, paces, work = 0, 0.0, 0
    while paces < len(path) * rules.tick - step.SLACK:
        tick = int((paces + step.SLACK / 2) / rules.tick)
        while level < len(line) and line[level, 0, START] <= tick:
            for i in range(len(state.tactics)):
                move = line[level, i]
                if move[TACTIC] != KEEP:
                    state.tactics[i], state.posts[i], state.vias[i] = move[TACTIC], move[POST], move[VIA]
                    state.holds[i] = move[HOLD] * rules.tick
            level += 1
        time = step.step_duration(tables, rules, state)
        work += EVADER_REPLAN_WORK * step.move_evader(tables, rules, surrogate, state, scratch, time)
        change_stages(tables, rules, state, start.post_xy, start.follow_up)
        for i in range(len(state.tactics)):
            if state.tactics[i] == CORRAL and step.must_choose(tables, rules, state, i):
                option = best_option(tables, rules, state, i, start.corral)
                option = explore(tables, rules, start.corral, surrogate, state, scratch, option, paces, notes)
                take_option(tables, state, i, option, start.corral)
                work += 1
            step.move_pursuer(tables, rules, start, state, i, time)
        caught = step.end_step(tables, rules, state, time)
        path[tick] = tables.site_of[state.nodes[-1]]
        if caught:
            return True, paces, work
        paces += time
    return False, paces, work


@inlined
def _greedy(
    tables: Tables, rules: Rules, corral: Any, surrogate: Any, state: GameState, scratch: Scratch, best: int,
    paces: float, notes: None,
) -> int:  # fmt: skip
    return best


@leaf
def play_line(
    tables: Tables, rules: Rules, start: step.Start, line: Array, surrogates: Array, places: Array, state: GameState,
    scratch: Scratch, with_value: bool, times: Array, paths: Array,
) -> int:  # fmt: skip
    """Fill in the (K,) paces to the capture and the (K, ticks) paths against K surrogates, and return the work done.

    The pursuers start from (K, N, 2) `places`. If there is no capture, the corral's value estimates the rest.
    The surrogates and `state` are left as they ended.
    """
    total, horizon = 0, paths.shape[1] * rules.tick
    for k in range(len(surrogates)):
        surrogate = surrogates[k]
        for i in range(len(state.tactics)):
            start.poses[i, 0], start.poses[i, 1] = places[k, i, 0], places[k, i, 1]
        caught, paces, work = play_game(tables, rules, start, line, surrogate, state, scratch, paths[k], _greedy, None)
        times[k], total = min(paces, horizon - rules.tick) if caught else horizon + rules.tick, total + work
        if with_value and not caught:
            safe_sites = step.count_safe_sites(tables, rules, state, scratch)
            times[k] = paces + time_to_capture(tables, rules, state, surrogate, safe_sites, start.corral)
            total += EVADER_REPLAN_WORK + len(state.tactics)
    return total
