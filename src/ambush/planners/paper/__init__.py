"""The `paper` planner: H-MCTS with the paper's own tree, goals, stages and reward, and no corral."""

from functools import partial

from ambush.planners.hmcts import HmctsPlanner
from ambush.planners.paper.search import PaperSearch
from ambush.search import Settings
from ambush.search.evader_model.surrogate import KINDS, RANDOM_WALK

# As the paper gives them, or else the most favourable that its text allows.
PAPER = Settings(
    nodes=20,
    rollouts=3,
    horizon=9.0,
    interval=0.5,
    duration=0.0,
    surrogate_mix=tuple(float(kind == RANDOM_WALK) for kind in KINDS),
    steerer_discount=1.0,
    rhos=(0.0, 0.25, 0.5, 0.75, 1.0),
    jitter=0.0,
    joint_closing=True,
)

paper = partial(HmctsPlanner, settings=PAPER, search=PaperSearch)
