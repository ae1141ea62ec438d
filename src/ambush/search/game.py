"""The pursuit game that rollouts play: its rules, its moves and its state.

There are N pursuers and one evader. Arrays of N + 1 rows hold the evader last. Times are in paces.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, by_reference, inlined
from ambush.geometry.roadmap import Tables, node_at
from ambush.geometry.walls import WallIndex
from ambush.motion.clearance import Clearance, clearance_of
from ambush.motion.differential import Limits, limits_of
from ambush.motion.models import turning
from ambush.scenario import Evader, Pursuer, Scenario
from ambush.search.posts import Posts
from ambush.search.settings import Settings
from ambush.search.trail import NOWHERE, Trail, new_trail

KEEP = -1  # in place of a tactic: carry on as before
POSE_WIDTH, PROFILE_WIDTH = 5, 5
FORECAST_TIMER, EVADER_TIMER = -2, -1  # indices into `GameState.timers`
TICK_PER_SITE = 0.5  # paces in a rollout's step, for each metre between sites
SHORTEST_TICK = 0.17
SEES_ALL = 0.7  # the chance of a global view from which an evader is taken to have one
LONGEST_FORESIGHT = 0.7  # paces
USUAL_DIAMETER = 17.0  # m; on a map with longer ways than this, rollouts look further ahead


class Move(NamedTuple):
    """One pursuer's part in an assignment."""

    tactic: int  # from `ambush.motion.closing`
    post: int = NOWHERE  # for APPROACH and HIDE
    rho: int = 0  # an index into `Settings.rhos`
    hold: float = math.inf  # paces after which the pursuer gives it up and closes in


Assignment = tuple[Move, ...]  # a move for each pursuer
Line = tuple[Assignment, ...]  # a path from the tree's root: assignments played in turn, the last one to the end


@by_reference
class Rules(NamedTuple):
    """The robots' abilities and a rollout's clock. The vectors are (N + 1,)."""

    speeds: Array  # m a pace
    capture_radii: Array  # m; the evader's is 0
    sizes: Array  # which of the roadmap's tables each robot uses
    turn_rates: Array  # rad a pace; infinite for a robot that turns at once
    turn_gains: Array  # turn rate for each radian of heading error
    bases: Array  # (N, 11) each differential pursuer's `Limits`, in paces; zeros for the other models
    clearance: Clearance
    walls: WallIndex
    sight: float  # m, the evader's
    evader_radius: float  # m
    site_spacing: float  # m
    direct_range: float  # m within which a robot that sees its target drives straight at it
    tick: float  # paces in one step
    ticks: int  # steps in one rollout
    joint_closing: bool  # this and the next are as in `Settings`
    hiders: bool


@inlined
def has_mass(rules: Rules, i: int) -> bool:
    return rules.bases[i, 0] > 0


@inlined
def base_of(rules: Rules, i: int) -> Limits:
    row = rules.bases[i]
    return Limits(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9], row[10])


def _base_in_paces(pursuer: Pursuer, pace: float) -> Array:
    powers_of_time = np.array([0, 1, 1, 1, 2, 2, -1, -1, 0, 1, 2])
    return np.where(pursuer.model == "differential", np.array(limits_of(pursuer)) * float(pace) ** powers_of_time, 0.0)


def pace_of(scenario: Scenario) -> float:
    """The seconds in which an average pursuer drives a metre."""
    return len(scenario.pursuers) / sum(pursuer.speed for pursuer in scenario.pursuers)


def rules_of(posts: Posts, pursuers: Sequence[Pursuer], evader: Evader, pace: float, settings: Settings) -> Rules:
    """The rules for these robots on this map. `pace` is the seconds in one pace."""
    robots = [*pursuers, evader]
    speeds = np.array([robot.speed for robot in robots]) * pace
    rates, gains = np.array([turning(robot) for robot in robots]).T * pace
    tick = max(TICK_PER_SITE * posts.roadmap.site_spacing, SHORTEST_TICK)
    horizon = settings.horizon * max(math.sqrt(posts.area / 100), posts.diameter / USUAL_DIAMETER, 0.8)
    return Rules(
        speeds=speeds,
        capture_radii=np.array([pursuer.capture_radius for pursuer in pursuers] + [0.0]),
        sizes=np.array([posts.roadmap.size_of(robot.radius) for robot in robots]),
        turn_rates=rates.copy(),
        turn_gains=gains.copy(),
        bases=np.array([_base_in_paces(pursuer, pace) for pursuer in pursuers]),
        clearance=clearance_of(posts.terrain.grid),
        walls=posts.terrain.workspace.index,
        sight=float(evader.sight),
        evader_radius=float(evader.radius),
        site_spacing=posts.roadmap.site_spacing,
        direct_range=2.5 * posts.roadmap.site_spacing,
        tick=tick,
        ticks=max(round(horizon / tick), 1),
        joint_closing=settings.joint_closing,
        hiders=settings.hiders,
    )


@by_reference
class GameState(NamedTuple):
    """One moment of the game. Rollouts, the corral's training and the real pursuit all keep theirs in this form."""

    poses: Array  # (N + 1, POSE_WIDTH) x, y, heading, and a differential pursuer's forward speed and turn rate
    previous: Array  # (N + 1, 2) positions at the start of the step
    nodes: Array  # (N + 1,) the roadmap's nodes nearest the poses
    foreseen: Array  # (N + 1,) the same, but for a pursuer with mass the node to which its momentum is taking it
    evader: Array  # (4,) x, y in m and vx, vy in m a pace
    sightings: Array  # (N, 2) the node where the evader last saw each pursuer, and how many paces ago
    tactics: Array  # (N,)
    posts: Array  # (N,)
    vias: Array  # (N,) a site to pass on the way to the post, as rho asks, or NOWHERE
    aims: Array  # (N,) the site that the corral takes each pursuer to head for; NOWHERE is the evader
    hideouts: Array  # (N,) the post at which each pursuer means to hide, or NOWHERE
    timers: Array  # (N + 2,) paces since each pursuer chose its aim, the corral's forecast, and the evader's plan
    holds: Array  # (N,) paces until each pursuer gives up its move
    profile: Array  # (PROFILE_WIDTH,) the team's belief about the evader, as `profile_of` gives it
    trail: Trail


def new_state(count: int) -> GameState:
    """An unfilled state for `count` pursuers."""
    nodes, foreseen = np.zeros((2, count + 1), np.int64)
    poses, previous = np.zeros((count + 1, POSE_WIDTH)), np.empty((count + 1, 2))
    evader, sightings, orders = np.empty(4), np.empty((count, 2)), np.full((5, count), NOWHERE)
    tactics, posts, vias, aims, hideouts = orders
    return GameState(
        poses, previous, nodes, foreseen, evader, sightings, tactics, posts, vias, aims, hideouts,
        timers=np.zeros(count + 2), holds=np.full(count, math.inf), profile=np.zeros(PROFILE_WIDTH), trail=new_trail(),
    )  # fmt: skip


@inlined
def may_hide(rules: Rules, state: GameState) -> bool:
    """Whether the corral heeds what the evader can see. It does not once that is probably everything."""
    return rules.hiders & (state.profile[0] < SEES_ALL)


@inlined
def foresee(tables: Tables, rules: Rules, state: GameState) -> None:
    """Fill in `state.foreseen`. The corral reasons from there, since the next moment's motion is already decided."""
    for j in range(len(state.nodes)):
        state.foreseen[j] = state.nodes[j]
        if j < len(state.tactics) and has_mass(rules, j):
            base, pose = base_of(rules, j), state.poses[j]
            ahead = pose[3] * min(base.delay + base.speed / (2 * base.acceleration), LONGEST_FORESIGHT)
            dx, dy = ahead * math.cos(pose[2]), ahead * math.sin(pose[2])
            for share in (0.5, 1.0):
                node = node_at(tables, pose[0] + share * dx, pose[1] + share * dy)
                if tables.visible[node, tables.site_of[state.nodes[j]]]:
                    state.foreseen[j] = node


@dataclass(frozen=True, eq=False)
class Situation:
    """All that a search starts from."""

    posts: Posts
    rules: Rules
    poses: Array  # as in `GameState`
    evader_velocity: Array  # (2,) m a pace
    sightings: Array  # as in `GameState`
    surrogates: Array  # (K,) records of `surrogate.SURROGATE`, in random order
    trail: Trail

    @property
    def pursuers(self) -> Array:
        return self.poses[:-1, :2]

    @property
    def evader(self) -> Array:
        return self.poses[-1, :2]
