"""The search's settings as the paper gives them, or else the most favourable that its text allows."""

import math

from ambush.search import Settings
from ambush.search.evader_model.surrogate import KINDS, RANDOM_WALK

PAPER = Settings(
    nodes=20,
    hard_effort=1,
    visits_per_node=2.0,
    uct_constant=2.0,
    prior_gain=0.0,
    switch_margin=0.3,
    sufficient_reward=math.inf,
    rollouts=3,
    horizon=9.0,
    surrogate_mix=tuple(float(kind == RANDOM_WALK) for kind in KINDS),
    rhos=(0.0, 0.25, 0.5, 0.75, 1.0),
    corral=False,
    joint_closing=True,
    replan_interval=0.5,
    rest=0.0,
    search_duration=0.0,
)
