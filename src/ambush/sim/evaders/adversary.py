"""An evader that searches against a corral.

It shortlists goals as `expert` does, plays each trip out against the corral, and favours the one after which the corral
expects to need longest. It also reckons that a pursuer that it no longer sees has come closer since.

Its corral has weights of its own, which never change, so that results against it compare from release to release.
"""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ambush.compiled import Array
from ambush.search import Situation
from ambush.search.corral.weights import weights_in
from ambush.search.evader_model.surrogate import ROAMER, draw_surrogates
from ambush.search.game import NOWHERE, POSE_WIDTH, Rules
from ambush.search.posts import Posts
from ambush.search.rollout.simulation import Simulation
from ambush.search.trail import new_trail
from ambush.search.travel import walk
from ambush.sim.evaders.expert import Expert

LONGEST_RECKONING, RECKONED_SHARE = 3.0, 0.5  # paces, and the share of its speed at which an unseen pursuer closes in
LEAST_RECKONED_GAP = 1.5  # m; it would have seen one that came nearer
SEARCHED_GOALS, GOAL_SPACING = 4, 1.5  # at most so many, so many metres apart
LARGEST_SACRIFICE = 0.8  # of the best score; a goal that falls shorter is not searched
ROLLOUTS, HORIZON = 3, 2.0  # for each goal, and their paces
OWN_TRAITS = {"kind": ROAMER, "looks_ahead": 1, "global_view": 1, "foresight": 1.0, "margin": 0.05, "berth": 0.1}
OWN_TRAITS |= {"reaction": 0, "startle": 0}
WEIGHTS = Path(__file__).with_name("adversary.safetensors")
SURVIVAL_WEIGHT = 0.15  # of a pace, beside the scores of `expert`


class Adversary(Expert):
    def _believed_nodes(self, posts: Posts, rules: Rules, t: float, position: Array) -> Array:
        roadmap, known = posts.roadmap, posts.roadmap.nodes_at(np.nan_to_num(self._senses.last_seen))
        site, ages = int(roadmap.sites_at(position)), (t - self._senses.seen_at) / self._pace
        for i in np.flatnonzero((ages > 0) & (ages < math.inf)).tolist():
            pose, gap = np.r_[roadmap.node_xy[known[i]], 0.0], posts.tables.distance[rules.sizes[i], known[i], site]
            room = max(gap * posts.tables.unit - LEAST_RECKONED_GAP, 0.0) / rules.speeds[i]
            paces = min(RECKONED_SHARE * min(ages[i], LONGEST_RECKONING), room)
            walk(posts.tables, rules, i, pose, int(known[i]), site, float(position[0]), float(position[1]), paces)
            known[i] = roadmap.nodes_at(pose[:2])
        return np.where(ages < math.inf, known, NOWHERE)

    def _choose(self, posts: Posts, rules: Rules, known: Array, position: Array, goals: Array, scores: Array) -> int:
        xy = posts.roadmap.node_xy[goals]
        shortlist: list[int] = []
        left = np.flatnonzero(scores > scores.max() - LARGEST_SACRIFICE)
        while len(left) and len(shortlist) < SEARCHED_GOALS:
            shortlist.append(int(left[scores[left].argmax()]))
            left = left[np.linalg.norm(xy[left] - xy[shortlist[-1]], axis=1) > GOAL_SPACING]
        if len(shortlist) == 1 or (known == NOWHERE).all():
            return shortlist[0]
        survival = self._survival(posts, rules, known, position, goals[shortlist])
        return shortlist[(scores[shortlist] + SURVIVAL_WEIGHT * survival).argmax()]

    def _survival(self, posts: Posts, rules: Rules, known: Array, position: Array, goals: Array) -> Array:
        """The paces that it expects to last after setting out for each goal, if the pursuers were ideal points."""
        roadmap, count = posts.roadmap, len(known)
        farthest = posts.tables.site_node[roadmap.metres_from(position).argmax()]
        nodes, poses = np.where(known == NOWHERE, farthest, known), np.zeros((count + 1, POSE_WIDTH))
        poses[:-1, :2], poses[-1, :2] = roadmap.node_xy[nodes], position
        selves = np.tile(draw_surrogates(ROLLOUTS, self._rng), len(goals))
        for trait, value in OWN_TRAITS.items():
            selves[trait] = value
        selves["x"], selves["y"], selves["goal"] = *position, posts.tables.site_of[goals].repeat(ROLLOUTS)
        rules = rules._replace(
            ticks=round(HORIZON / rules.tick), bases=np.zeros_like(rules.bases), turn_rates=np.full(count + 1, math.inf)
        )
        situation = Situation(posts, rules, poses, np.zeros(2), np.c_[nodes, np.zeros(count)], selves, new_trail())
        games = Simulation(situation, weights=weights_in(WEIGHTS))
        return games.play((games.incumbent,), range(len(selves))).paces.reshape(-1, ROLLOUTS).mean(axis=1)
