"""Turning an assignment into orders at each tick. Pursuers change stages and corral by the rollouts' own code."""

from __future__ import annotations

import math

from ambush.compiled import Array
from ambush.geometry.roadmap import node_at
from ambush.motion.closing import CORRAL, HIDE, STRIKE
from ambush.motion.differential import stopping_distance
from ambush.planners.hmcts.evader_estimator import EvaderEstimator
from ambush.search import Assignment, Move, Settings
from ambush.search.corral.networks import corral_on
from ambush.search.corral.policy import OPTIONS, renew_aims
from ambush.search.corral.weights import default_weights
from ambush.search.game import NOWHERE, base_of, has_mass, new_state
from ambush.search.posts import HIDEOUT
from ambush.search.rollout.stages import AT_POST, change_stages
from ambush.team.pilot import CLOSING_TACTICS
from ambush.team.plan import Order, Role, Stage, point_of

CLOSING_STAGES = {tactic: stage for stage, tactic in CLOSING_TACTICS.items()} | {CORRAL: Stage.STRIKE}
GUARD_BRAKING = 1.2  # m from its gate at which a guard is told to stop there; other attackers drive on at speed


class OrderExecutor:
    """For one coalition. Until it is given an assignment, everyone goes for the evader.

    At each tick on which the evader is located, call `observe` first.
    """

    def __init__(self, estimator: EvaderEstimator, members: list[int], settings: Settings) -> None:
        self._estimator, self._members, self._settings = estimator, members, settings
        self._posts, self._rules, count = estimator.posts, estimator.rules(members), len(members)
        self._follow_up, self._paces = CORRAL, 0.0
        self.moves: Assignment = (Move(self._follow_up),) * count
        self._is_hider = [False] * count  # a hider keeps its role through its strike
        self._corral = corral_on(self._posts, count, OPTIONS, default_weights(self._rules))
        self._state = new_state(count)._replace(trail=estimator.trail)

    def observe(self, paces: float, positions: Array, evader: Array) -> None:
        """Take in the time, the members' (N, 2) positions and the evader's (2,)."""
        state, elapsed, self._paces = self._state, paces - self._paces, paces
        self.moves = tuple(m if m.hold == math.inf else m._replace(hold=m.hold - elapsed) for m in self.moves)
        state.poses[:-1, :2], state.poses[-1, :2] = positions, evader
        state.poses[:-1, 2:] = self._estimator.motion(self._members)
        state.nodes[:] = [node_at(self._posts.tables, x, y) for x, y in state.poses[:, :2].tolist()]
        state.evader[:2], state.evader[2:] = evader, self._estimator.velocity

    def assign(self, moves: Assignment, follow_up: int) -> None:
        """`follow_up` is what an attacker does once it has reached its post."""
        self._is_hider = [
            (move.tactic == HIDE and not self._is_guard(move)) or (was_hider and move.tactic in (STRIKE, CORRAL))
            for move, was_hider in zip(moves, self._is_hider, strict=True)
        ]
        self.moves, self._follow_up = moves, follow_up

    def change_stages(self) -> bool:
        """Update `moves`, and return whether the last attacker has just reached its post."""
        if all(move == Move(move.tactic) for move in self.moves):
            return False
        state = self._state
        state.tactics[:], state.posts[:], _, state.holds[:] = zip(*self.moves, strict=True)
        just_arrived = change_stages(self._posts.tables, self._rules, state, self._posts.xy, self._follow_up)
        tactics = zip(self.moves, state.tactics.tolist(), strict=True)
        self.moves = tuple(move if move.tactic == tactic else Move(tactic) for move, tactic in tactics)
        return bool(just_arrived)

    def orders(self) -> list[Order]:
        """One for each member."""
        state, tables = self._state, self._posts.tables
        state.tactics[:], state.posts[:], _, state.holds[:] = zip(*self.moves, strict=True)
        if any(move.tactic == CORRAL for move in self.moves):
            state.sightings[:], state.profile[:] = self._estimator.sightings(self._members), self._estimator.profile
            renew_aims(tables, self._rules, state, self._corral)
        return [self._order(k) for k in range(len(self.moves))]

    def _is_guard(self, move: Move) -> bool:
        """Whether it waits in the open, and not at a hideout."""
        return move.tactic == HIDE and self._posts.kinds[move.post] != HIDEOUT

    def _order(self, k: int) -> Order:
        move, state, evader = self.moves[k], self._state, self._estimator.index
        if move.tactic == CORRAL and state.hideouts[k] != NOWHERE:
            move, self._is_hider[k] = Move(HIDE, int(state.hideouts[k])), True
        if move.tactic == CORRAL and state.aims[k] != NOWHERE:
            self._is_hider[k] = False
            return self._stride(k)
        role = Role.HIDER if self._is_hider[k] else Role.ATTACKER
        if move.post == NOWHERE:
            return Order(role, point_of(state.evader), 0.0, CLOSING_STAGES[move.tactic], evader)
        post = self._posts.xy[move.post]
        near = GUARD_BRAKING if self._is_guard(move) else AT_POST
        stage = Stage.WAIT if math.dist(state.poses[k, :2], post) < near else Stage.APPROACH
        if stage == Stage.WAIT and self._estimator.sees(self._members[k]):
            role = Role.ATTACKER  # it stays at its post, but it is not hiding
        return Order(role, point_of(post), self._settings.rhos[move.rho], stage, evader)

    def _stride(self, k: int) -> Order:
        """The corral's choice. A robot with mass drives through its aim at speed, and waits wherever it can stop."""
        state, tables, evader = self._state, self._posts.tables, self._estimator.index
        goal = point_of(tables.site_xy[state.aims[k]])
        if not has_mass(self._rules, k):
            return Order(Role.ATTACKER, goal, evader=evader)
        if state.aims[k] != tables.site_of[state.nodes[k]]:
            return Order(Role.ATTACKER, goal, stage=Stage.APPROACH, evader=evader)
        (x, y, heading, speed, _), base = state.poses[k].tolist(), base_of(self._rules, k)
        coasting = math.copysign(stopping_distance(abs(speed), base.acceleration, base.delay), speed)
        goal = x + coasting * math.cos(heading), y + coasting * math.sin(heading)
        return Order(Role.ATTACKER, goal, stage=Stage.WAIT, evader=evader)
