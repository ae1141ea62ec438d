"""The names and the order of the corral's input features. `features.py` computes them.

A group of features is a named tuple of floats. Each comment gives the quantity and its unit, before it is scaled.

To add a group, declare it, list it last in `POLICY_GROUPS`, and `put` it last in `fill_policy_features`. Older weights
still load, with zeros for the new inputs. A change to an existing feature calls for new weights.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ambush.search.corral.hideouts import Prospect


class Base(NamedTuple):
    bias: float  # always 1, so the layers need no biases of their own
    gap: float  # m from the pursuer's capture radius to the evader, up to 3


class Pursuit(NamedTuple):
    """One pursuer against the evader. It is given for the pursuer itself and for two team-mates."""

    near_gap: float  # m from its capture radius to the evader, on a scale that resolves the last metre
    middle_gap: float  # the same, up to 9 m
    far_gap: float  # the same, from 6 to 22 m
    oncoming: float  # the evader's velocity toward it, as a share of its top speed
    unseen_for: float  # paces since the evader saw it, up to 2
    off_route: float  # m by which the evader's way out is farther from it than the evader is


class Rank(NamedTuple):
    striking: float  # 1 if it is going for the evader itself
    foremost: float  # 1 if no team-mate is nearer the evader
    nearer_mates: float  # how many are, up to 3


class Place(NamedTuple):
    """The `Potentials` of these names where the pursuer stands."""

    crowding: float
    wide_region: float
    close_region: float
    openness: float
    remoteness: float
    to_ahead: float  # m, less the distance to the evader
    to_escape: float  # likewise


class Game(NamedTuple):
    team_size: float  # up to 6
    speed_ratio: float  # of the evader to this pursuer
    capture_radius: float  # m
    map_size: float  # in sites


class Flight(NamedTuple):
    """The evader's."""

    speed: float  # as a share of its top speed
    to_escape: float  # m to its best escape site, up to 9
    remoteness: float  # m, of its site
    openness: float  # of its site
    escape_openness: float


class Pair(NamedTuple):
    """The pursuer and one team-mate. A team-mate that does not exist has 0 here and in its `Pursuit`."""

    exists: float  # 1
    apart: float  # m, up to 8
    cosine: float  # of the angle between them, as the evader sees it
    lag: float  # m by which the pursuer is farther from the evader, up to 3


class Mates(NamedTuple):
    cosine: float  # of the angle between the two team-mates, as the evader sees it


class Motion(NamedTuple):
    """All are 0 for a pursuer that has no mass. An approach is the metres gained in the next half pace."""

    braking_time: float  # paces from its top speed, up to 3
    speed: float  # as a share of its top speed
    facing: float  # the cosine of the evader's bearing, from the front or from the back if it can reverse
    approach: float  # to the evader
    midway_approach: float  # to the evader's way out
    escape_approach: float
    mate_approach: float  # the two team-mates', to the evader
    next_mate_approach: float


class Profile(NamedTuple):
    hiders: float  # 1 if the team may hide, else -1
    global_view: float  # this and the next two are of `GameState.profile`
    roamer: float
    looks_ahead: float
    very_fast: float  # the speed ratio beyond 2.4


class Outlook(NamedTuple):
    """The `Forecast`."""

    safe_sites: float  # the log of how many the evader believes that it can reach
    lead: float  # paces until a pursuer that it knows of could be where it stands, up to 6
    traffic: float  # where the pursuer stands
    interception: float  # as in `Potentials`
    trip: float  # m from the evader to its likeliest destination, up to 15
    to_destination: float  # m from the pursuer, likewise


class Stealth(NamedTuple):
    """What the evader knows of one pursuer. All are 0 for a team that may not hide."""

    hiding: float  # 1 if it is at a hideout, or bound for one
    exposed: float  # 1 if it is in the evader's line of sight
    long_unseen_for: float  # paces, up to 8
    misplaced: float  # m from where it was last seen, up to 4


class Contact(NamedTuple):
    """One pursuer at close range, from exact positions. All fade to 0 at 2.5 m, and for a long way round."""

    nearness: float  # 1 at its capture radius, a half at 0.4 m beyond
    closing: float  # the evader's velocity toward it, m a pace
    passing: float  # 1 if the evader's course passes through it, falling with the miss
    imminent: float  # 1 if the evader is about to be within its reach, falling with the paces until then
    in_sight: float  # 1 on a clear line
    cramped: float  # 1 by a wall, 0 from 0.8 m off


class Habit(NamedTuple):
    """What the evader's trail says. The last four fade with the trust, and are 0 if there is no place to meet it."""

    habitual: float  # this and the next are of `GameState.profile`
    steerer: float
    trust: float  # the recent share of the trail's predictions that came true
    can_meet: float
    due: float  # paces until the evader would be at the first place where the pursuer can meet it
    to_meeting: float  # m to that place, up to 6
    at_meeting: float  # 1 there, falling with the distance


class Enclosure(NamedTuple):
    """The evader's `Escape`, and its best breakout."""

    ground: float
    easy_ground: float
    breakout: float
    shut: float  # the breakout's margin, on a scale that resolves its sign
    ground_taken: float  # this and the next two: how much of each the pursuer itself takes away
    easy_ground_taken: float
    breakout_taken: float
    to_bottleneck: float  # m from the pursuer, up to 6
    bottleneck_range: float  # m from the evader, up to 5
    guarding: float  # 1 if the pursuer sets the margin there, falling with the paces by which another is sooner
    to_breakout: float  # m from the pursuer to its end, up to 9
    breaking_out: float  # the evader's velocity toward that end, as a share of its top speed
    straightness: float  # m from the evader to where it came from


class Advance(NamedTuple):
    """The metres, up to 1, by which a pursuer's aim is nearer the evader than it is."""

    own: float
    mate: float
    next_mate: float


class Opponent(NamedTuple):
    """The surrogate in a rollout. Only the value network gets this, since the real evader's traits are unknown."""

    settler: float  # 1 or 0
    roamer: float
    global_view: float
    foresight: float  # this and the next three are its traits
    margin: float
    detour_margin: float
    open_space_weight: float
    safe_sites: float  # the log of how many it can really reach
    waypoint_guarded: float  # m from its waypoint to the nearest pursuer, up to 6
    to_goal: float  # m, up to 9
    looks_ahead: float
    berth: float
    memory: float
    ambushed: float  # 1 if a pursuer that it does not see stands right on its way, falling with the detour
    goal_guarded: float  # m from its goal to the nearest pursuer, up to 9
    habitual: float
    steerer: float
    reaction: float
    hearing: float
    startle: float
    wariness: float


def _names(groups: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(f"{name}.{field}" for name, group in groups.items() for field in group._fields)


POLICY_GROUPS = {
    "base": Base, "own": Pursuit, "rank": Rank, "place": Place, "game": Game, "evader": Flight,
    "mate": Pursuit, "mate_pair": Pair, "next_mate": Pursuit, "next_mate_pair": Pair, "mates": Mates,
    "motion": Motion, "profile": Profile, "outlook": Outlook,
    "stealth": Stealth, "mate_stealth": Stealth, "next_mate_stealth": Stealth, "best": Prospect, "near": Prospect,
    "contact": Contact, "mate_contact": Contact, "habit": Habit, "enclosure": Enclosure, "advance": Advance,
}  # fmt: skip
POLICY_FEATURES = _names(POLICY_GROUPS)
OPPONENT_FEATURES = _names({"opponent": Opponent})
VALUE_FEATURES = POLICY_FEATURES + OPPONENT_FEATURES
POLICY_WIDTH, VALUE_WIDTH = len(POLICY_FEATURES), len(VALUE_FEATURES)
