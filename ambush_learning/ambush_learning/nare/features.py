"""Input features of NAR and NAE: one row for each move that a pursuer might make.

Whether a move pays depends on where the evader will run, and the previews have just shown that. So a row compares the
pursuer's track with the previews' evaders and with its team-mates' tracks. A group of features is a named tuple that
one function fills. Times and distances are squashed into [0, 1], and a *nearness* is 1 at no distance and falls to 0.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ambush.compiled import Array, inlined, kernel, put
from ambush.motion.closing import APPROACH, ENCIRCLE, HIDE, STRIKE, SWEEP
from ambush.search.evader_model.surrogate import ROAMER, SETTLER
from ambush.search.game import NOWHERE, Situation
from ambush.search.guide import Change, SearchContext
from ambush.search.rollout.simulation import HORIZON_REWARD
from ambush_learning.nare.tracks import (
    MOMENTS,
    POST,
    PURSUER,
    REGION_PREVIEWS,
    TACTIC,
    VIA,
    Shared,
    follow,
    goal_of,
    shared_by,
)


class OfMove(NamedTuple):
    approach: float  # this and the next four are the tactic, one-hot
    hide: float
    sweep: float
    strike: float
    encircle: float
    has_via: float
    travel: float  # paces to its goal
    goal_to_evader: float  # m
    to_evader: float  # m
    detour: float  # m that the way to the evader gains by passing the goal
    goal_visible: float  # to the evader
    visible: float  # the pursuer, to the evader
    unseen_for: float  # paces
    speed: float  # as a share of the evader's
    capture_radius: float  # m
    unchanged: float  # 1 if it is the pursuer's current move
    near_current_goal: float
    turning: float  # paces to face its way
    near_evader_goals: float  # the mean over the surrogates' goals
    to_evader_goals: float  # m, likewise
    near_mate_goal: float


class OfMeetings(NamedTuple):
    """Means over the previews, if the pursuer goes by way of its post."""

    passing: float  # how well it is at its goal when the evader passes there
    meeting: float  # how well, and how soon, it can meet the evader anywhere
    sooner: float  # the reward that a capture as the evader passes would add
    at_capture: float  # how well it can be at the preview's capture
    just_at_capture: float  # and with no time to spare
    passing_if_missed: float  # `passing`, for previews with no capture


class OfMoment(NamedTuple):
    """The pursuer at one moment of its track. The first five are means over the previews."""

    to_evader: float  # m
    near_evader: float
    visible: float
    pincer: float  # 1 when the evader stands on the way between it and a team-mate
    evader_free: float
    to_current_track: float  # m
    near_mate: float
    region_left: float  # the root of the share of the map that the evader would reach first


class OfSituation(NamedTuple):
    mean_reward: float  # of the previews
    reward_spread: float
    captured: float  # their share
    team_size: float  # its inverse
    horizon: float  # paces
    evader_speed: float  # as a share of its top speed
    openness: float  # of the evader's site
    global_view: float  # this and the next two are shares of the surrogates
    settlers: float
    roamers: float
    area: float  # square metres


GROUPS: tuple[Any, ...] = (OfMove, OfMeetings, *[OfMoment] * len(MOMENTS), OfSituation)
WIDTH = sum(len(group._fields) for group in GROUPS)
TRAVEL = OfMove._fields.index("travel")


class Features:
    """The rows of one search."""

    def __init__(self, context: SearchContext) -> None:
        self._context = context
        self._of_situation = OfSituation(*map(float, _of_situation(context.simulation.situation, context.rewards)))
        self._shared = shared_by(context, self.moves(list(enumerate(context.simulation.incumbent))))

    def moves(self, changes: Sequence[Change]) -> Array:
        """(K, 4): each change's pursuer, tactic, post and via."""
        via = self._context.simulation.routes.via
        return np.array([(i, move.tactic, move.post, via(i, move) if move.rho else NOWHERE) for i, move in changes])

    def rows(self, moves: Array) -> Array:
        """(K, WIDTH), for the result of `moves`."""
        return _rows(self._shared, moves, self._of_situation)


@inlined
def _squash(value: float, half: float) -> float:
    return 1 - half / (value + half)


@inlined
def _nearness(metres: float, half: float) -> float:
    """1 at no distance or less, a half at `half`, and then soon nothing."""
    return 1 / (1 + (max(metres, 0.0) / half) ** 2)


def _of_situation(situation: Situation, rewards: Array) -> OfSituation:
    posts, rules, surrogates = situation.posts, situation.rules, situation.surrogates
    kinds, mean = np.bincount(surrogates["kind"], minlength=2), rewards.sum() / len(rewards)
    return OfSituation(
        mean_reward=mean,
        reward_spread=math.sqrt(((rewards - mean) ** 2).sum()),
        captured=np.count_nonzero(rewards > HORIZON_REWARD) / len(rewards),
        team_size=1 / len(situation.pursuers),
        horizon=_squash(rules.ticks * rules.tick, 9.0),
        evader_speed=min(math.hypot(*situation.evader_velocity) / rules.speeds[-1], 1.5),
        openness=float(posts.tables.openness[posts.roadmap.sites_at(situation.evader)]),
        global_view=np.count_nonzero(surrogates["global_view"]) / len(surrogates),
        settlers=kinds[SETTLER] / len(surrogates),
        roamers=kinds[ROAMER] / len(surrogates),
        area=_squash(posts.area, 80.0),
    )


@inlined
def _of_move(shared: Shared, move: Array, track: Array, travel: float) -> OfMove:
    i, tactic, goal, here = move[PURSUER], move[TACTIC], goal_of(shared, move), shared.site_of[shared.nodes[-1]]
    metres, unit, node, present = shared.distance[shared.sizes[i]], shared.unit, shared.nodes[i], shared.current[i]
    direct, onward = metres[node, here] * unit, metres[shared.nodes[-1], goal] * unit
    dx, dy = shared.node_xy[track[0], 0] - shared.poses[i, 0], shared.node_xy[track[0], 1] - shared.poses[i, 1]
    turn = abs((math.atan2(dy, dx) - shared.poses[i, 2] + math.pi) % math.tau - math.pi)
    from_goal, near_goals, to_goals, near_mate = metres[shared.site_node[goal]], 0.0, 0.0, 0.0
    for site in shared.goals:
        gap = from_goal[here if site == NOWHERE else site] * unit
        near_goals, to_goals = near_goals + _nearness(gap, 1.5), to_goals + _squash(gap, 4.0)
    for j in range(len(shared.current)):
        if j != i:
            near_mate = max(near_mate, _nearness(from_goal[goal_of(shared, shared.current[j])] * unit, 2.0))
    unchanged = tactic == present[TACTIC] and move[POST] == present[POST] and move[VIA] == present[VIA]
    return OfMove(
        approach=1.0 * (tactic == APPROACH),
        hide=1.0 * (tactic == HIDE),
        sweep=1.0 * (tactic == SWEEP),
        strike=1.0 * (tactic == STRIKE),
        encircle=1.0 * (tactic == ENCIRCLE),
        has_via=1.0 * (move[VIA] != NOWHERE),
        travel=_squash(travel, 3.0),
        goal_to_evader=_squash(onward, 3.0),
        to_evader=_squash(direct - shared.capture_radii[i] / 2, 3.0),
        detour=_squash(max(travel * shared.speeds[i] + onward - direct, 0.0), 2.0),
        goal_visible=1.0 * shared.visible[shared.nodes[-1], goal],
        visible=1.0 * shared.visible[node, here],
        unseen_for=_squash(shared.unseen_for[i], 2.0),
        speed=shared.speeds[i] / shared.speeds[-1],
        capture_radius=_squash(shared.capture_radii[i], 0.5),
        unchanged=1.0 * unchanged,
        near_current_goal=_nearness(from_goal[goal_of(shared, present)] * unit, 1.0),
        turning=_squash(turn / shared.turn_rates[i], 0.5),
        near_evader_goals=near_goals / len(shared.goals),
        to_evader_goals=to_goals / len(shared.goals),
        near_mate_goal=near_mate,
    )


@inlined
def _of_meetings(shared: Shared, move: Array, travel: float) -> OfMeetings:
    i, (count, ticks), direct = move[PURSUER], shared.paths.shape, move[POST] == NOWHERE
    start, wait = (shared.nodes[i], 0.0) if direct else (shared.site_node[goal_of(shared, move)], travel)
    metres, speed = shared.distance[shared.sizes[i], start], shared.speeds[i]
    passings = meetings = gains = at_capture = just = missed = 0.0
    for preview in range(count):
        passing = meeting = sooner = short = 0.0
        for tick in range(ticks):
            if shared.paths[preview, tick] == NOWHERE:
                break
            gap = metres[shared.paths[preview, tick]] * shared.unit - shared.capture_radii[i]
            spare = (tick * shared.tick - wait) * speed
            short = gap - spare
            if tick % 2 == 0:
                worth = 1 - tick / ticks
                there = _nearness(max(gap, 0.0) + max(-spare, 0.0) + 0.15 * max(spare, 0.0), 0.8)
                passing, meeting = max(passing, there), max(meeting, worth * _nearness(short, 0.7))
                sooner = max(sooner, there * (HORIZON_REWARD + (1 - HORIZON_REWARD) * worth - shared.rewards[preview]))
        passings, meetings, gains = passings + passing, meetings + meeting, gains + sooner
        if shared.rewards[preview] > HORIZON_REWARD:
            at_capture, just = at_capture + _nearness(short, 0.7), just + _nearness(abs(short), 0.7)
        else:
            missed += passing
    return OfMeetings(
        passings / count, meetings / count, gains / count, at_capture / count, just / count, missed / count
    )


@inlined
def _of_moment(shared: Shared, i: int, node: int, moment: int) -> OfMoment:
    metres, unit, count, site = shared.distance[shared.sizes[i]], shared.unit, len(shared.paths), shared.site_of[node]
    to_evader = near_evader = visible = pincers = free = near_mate = region_left = 0.0
    for preview in range(count):
        evader = shared.evader_sites[moment, preview]
        gap, pincer = metres[node, evader] * unit, 0.0
        to_evader += _squash(gap, 3.0)
        if shared.paths[preview, shared.ticks[moment]] != NOWHERE:
            for j in range(len(shared.tracks)):
                if j != i:
                    mate = metres[shared.tracks[j, moment]]
                    other, apart = mate[evader] * unit, mate[site] * unit
                    pincer = max(pincer, 1 - (gap + other - apart) / (2 * min(gap, other) + 0.5))
            near_evader += _nearness(gap - shared.capture_radii[i], 1.0)
            visible, pincers, free = visible + shared.visible[node, evader], pincers + pincer, free + 1
    for j in range(len(shared.tracks)):
        if j != i:
            near_mate = max(near_mate, _nearness(metres[shared.tracks[j, moment], site] * unit, 2.0))
    row, scale = metres[node], np.float32(unit / shared.speeds[i])
    lead = np.float32(shared.capture_radii[i] / shared.speeds[i])
    for preview in range(REGION_PREVIEWS):
        region, left = shared.region[i, moment, preview], np.int32(1)
        for place in range(len(row)):
            left = np.int32(left + np.int32(np.float32(row[place]) * scale - lead > region[place]))
        region_left += math.sqrt(left / len(row)) / REGION_PREVIEWS
    astray = _squash(metres[shared.tracks[i, moment], site] * unit, 1.5)
    return OfMoment(
        to_evader / count, near_evader / count, visible / count, pincers / count, free / count,
        astray, near_mate, region_left,
    )  # fmt: skip


@kernel
def _rows(shared: Shared, moves: Array, of_situation: OfSituation) -> Array:
    rows, track = np.empty((len(moves), WIDTH), np.float32), np.empty(len(shared.ticks), np.int64)
    for k in range(len(moves)):
        move, i, row = moves[k], moves[k, PURSUER], rows[k]
        metres, node, goal = shared.distance[shared.sizes[i]], shared.nodes[i], goal_of(shared, move)
        via = goal if move[VIA] == NOWHERE else move[VIA]
        way = float(metres[node, via]) + float(metres[shared.site_node[via], goal])
        travel = way * shared.unit / shared.speeds[i]
        follow(shared, move, track)
        at = put(row, 0, _of_move(shared, move, track, travel))
        at = put(row, at, _of_meetings(shared, move, travel))
        for moment in range(len(track)):
            at = put(row, at, _of_moment(shared, i, track[moment], moment))
        put(row, at, of_situation)
    return rows
