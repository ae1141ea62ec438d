"""`hmcts` with one part taken out, to measure what that part adds."""

from dataclasses import replace
from functools import partial

from ambush.planners.hmcts.planner import HmctsPlanner
from ambush.search import TUNED

no_hiders = partial(HmctsPlanner, settings=replace(TUNED, hiders=False))
no_search = partial(HmctsPlanner, settings=replace(TUNED, nodes=1))
