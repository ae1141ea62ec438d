"""All that the team knows of one evader, from positions alone."""

from __future__ import annotations

import copy
import math

import numpy as np

from ambush.compiled import Array
from ambush.geometry.roadmap import node_at
from ambush.motion.estimation import PoseRates
from ambush.motion.models import VelocityFilter
from ambush.planners.searching.belief import Belief
from ambush.planners.searching.views import sites_in_view
from ambush.scenario import Scenario
from ambush.search import Settings, Situation
from ambush.search.evader_model.particle_filter import ParticleFilter
from ambush.search.evader_model.surrogate import profile_of
from ambush.search.game import NOWHERE, POSE_WIDTH, Rules, pace_of, rules_of
from ambush.search.posts import Posts
from ambush.search.trail import LENGTH, TRUST, Trail, new_trail, record
from ambush.team.state import WorldState

FILTER_INTERVAL = 0.25  # paces
PREDICTION_TIME = 4.0  # paces for which the filter stands in for an evader that went out of sight
SMOOTHING = 0.08  # paces


class EvaderEstimator:
    """Where the evader is or may be, what it has seen of the pursuers, what kind it seems, and where it has been."""

    def __init__(self, scenario: Scenario, index: int, settings: Settings, rng: np.random.Generator) -> None:
        self.index = index
        self.position: Array | None = None  # seen, or predicted by the filter; None when it is lost
        self._scenario, self._evader = scenario, scenario.evaders[index]
        self._settings, self._pace = settings, pace_of(scenario)
        self._filter, self.trail = ParticleFilter(settings, rng), new_trail()
        self.profile = profile_of(self._filter.records).mean(axis=1)  # as in `GameState`
        count = len(scenario.pursuers)
        speeds = [robot.speed for robot in (*scenario.pursuers, self._evader)]
        self._velocities = VelocityFilter(count + 1, SMOOTHING * self._pace, speeds)
        self._poses = np.zeros((count + 1, POSE_WIDTH))
        self._has_heading = np.array([pursuer.has_heading for pursuer in scenario.pursuers])
        self._differential = np.array([pursuer.model == "differential" for pursuer in scenario.pursuers])
        self._rates = PoseRates(np.array([(p.speed, p.speed, p.turn_rate) for p in scenario.pursuers]))
        self._sighted_xy, self._sighted_at = np.zeros((count, 2)), [-math.inf] * count
        self._seen_at = self._t = -math.inf
        self._filtered: tuple[float, Situation] | None = None  # as of the filter's last update
        self._trail_on: Posts | None = None  # the map whose sites the trail names
        self._rules: dict[tuple[int, ...], Rules] = {}

    def inherit(self, earlier: EvaderEstimator) -> None:
        """Take over what an earlier round showed of this evader's traits and habits. Call it before `enter`."""
        self._filter.records, self.trail = earlier._filter.records.copy(), copy.deepcopy(earlier.trail)
        self.profile, self._trail_on = earlier.profile, earlier._trail_on

    def enter(self, posts: Posts) -> None:
        """Start on a map, or carry on after it changed."""
        if self._trail_on and self._trail_on is not posts:
            for sites in (self.trail.sites[: int(self.trail.status[LENGTH])], self.trail.predicted):
                sites[:] = np.where(
                    sites == NOWHERE, NOWHERE, posts.roadmap.sites_at(self._trail_on.roadmap.site_xy[sites])
                )
        self._trail_on = posts
        self.posts, self.belief = posts, Belief(posts.roadmap, self._evader)
        self._filter.forget_goals()
        nodes = posts.roadmap.nodes_at(self._sighted_xy)
        self._sighted_node = np.where(np.isfinite(self._sighted_at), nodes, NOWHERE).tolist()
        self._filtered, self._rules = None, {}

    def observe(self, state: WorldState, members: list[int]) -> None:
        """Take in one tick. `members` are all the active pursuers."""
        evader, elapsed, self._t = state.evaders[self.index], state.t - self._t, state.t
        seen = bool(np.isfinite(evader).all())
        self._track(state)
        if seen:
            self.position, self._seen_at = evader, state.t
            self._note_sightings(state, members)
            self.belief.pinpoint(evader)
            tables = self.posts.tables
            site = int(tables.site_of[node_at(tables, *evader.tolist())])
            record(tables, self.trail, site, self.posts.roadmap.site_spacing)
        else:
            in_view = sites_in_view(self.posts.roadmap, self._scenario, state, members)
            self.belief.advance(elapsed, in_view)
            if state.t - self._seen_at > PREDICTION_TIME * self._pace:
                self.position = None
        if self._filtered and state.t - self._filtered[0] >= FILTER_INTERVAL * self._pace - 1e-6:
            self._update_filter(*self._filtered, evader if seen else None, state, members)
            self._filtered, self.profile = None, profile_of(self._filter.records).mean(axis=1)
        if self.position is None:
            self._filtered = None
        elif not self._filtered:
            self._filtered = (state.t, self.situation(members))

    @property
    def is_seen(self) -> bool:
        return self._seen_at == self._t

    @property
    def velocity(self) -> Array:
        """In metres a pace."""
        return self._velocities.velocities[-1] * self._pace

    def motion(self, members: list[int]) -> Array:
        """(N, 3): these pursuers' headings, speeds and turn rates, as in `GameState.poses`."""
        return self._poses[members, 2:]

    def rules(self, members: list[int]) -> Rules:
        if tuple(members) not in self._rules:
            pursuers = [self._scenario.pursuers[i] for i in members]
            self._rules[tuple(members)] = rules_of(self.posts, pursuers, self._evader, self._pace, self._settings)
        return self._rules[tuple(members)]

    def situation(self, members: list[int]) -> Situation:
        """The present moment as a search by these pursuers starts from it."""
        assert self.position is not None
        poses, surrogates = self._poses[[*members, -1]], self._filter.records.copy()
        poses[-1, :2] = self.position
        if self.is_seen:
            surrogates["x"], surrogates["y"] = self.position
        rules, trail = self.rules(members), Trail(*(array.copy() for array in self.trail))
        return Situation(self.posts, rules, poses, self.velocity, self.sightings(members), surrogates, trail)

    def sees(self, pursuer: int) -> bool:
        """Whether this pursuer is in the evader's line of sight."""
        return bool(self._sighted_at[pursuer] == self._t)

    def sightings(self, members: list[int]) -> Array:
        """(N, 2): the node where the evader last saw each pursuer, and how many paces ago."""
        return np.array([(self._sighted_node[i], (self._t - self._sighted_at[i]) / self._pace) for i in members])

    def _track(self, state: WorldState) -> None:
        """Positions, the way that each robot faces or last moved, and the rates of those that have mass."""
        positions = np.concatenate([state.pursuers, state.evaders[self.index, None]])
        velocities = self._velocities.update(state.t, positions)
        self._poses[:, :2] = positions
        for robot, (vx, vy) in enumerate(velocities.tolist()):
            if math.hypot(vx, vy) * self._pace > 0.2:
                self._poses[robot, 2] = math.atan2(vy, vx)
        if state.headings is None:
            return
        count = len(state.pursuers)
        self._poses[:-1, 2] = np.where(self._has_heading, state.headings[:count], self._poses[:-1, 2])
        if self._differential.any():
            self._rates.update(np.full(count, state.t), self._poses[:-1, :3])
            rates, headings = self._rates.rates * self._pace, self._poses[:-1, 2]
            speeds = rates[:, 0] * np.cos(headings) + rates[:, 1] * np.sin(headings)
            self._poses[:-1, 3:] = np.c_[speeds, rates[:, 2]] * self._differential[:, None]

    def _note_sightings(self, state: WorldState, members: list[int]) -> None:
        evader, workspace = state.evaders[self.index], self.posts.terrain.workspace
        for i in members:
            position = state.pursuers[i]
            if math.dist(evader.tolist(), position.tolist()) < self._evader.sight and workspace.sees(evader, position):
                self._sighted_xy[i], self._sighted_at[i] = position, state.t
                self._sighted_node[i] = node_at(self.posts.tables, *position.tolist())

    def _update_filter(
        self, then: float, past: Situation, evader: Array | None, state: WorldState, members: list[int]
    ) -> None:
        """Let the surrogates move on from the `past`, and weigh them by where the evader is seen, or is not."""
        paces, surrogates = (state.t - then) / self._pace, self._filter
        surrogates.predict(past, paces)
        if evader is not None:
            surrogates.update(evader, paces * past.rules.speeds[-1], self.trail.status[TRUST])
            return
        roadmap = self.posts.roadmap
        in_view = sites_in_view(roadmap, self._scenario, state, members)[roadmap.sites_at(surrogates.positions)]
        if self.position is not None and surrogates.rule_out(in_view):
            places = surrogates.positions
            self.position = places[np.linalg.norm(places - np.median(places, axis=0), axis=1).argmin()]
        else:
            self.position = None
