"""The planner `nare`, with its networks in this process. Importing it fails unless the extra is installed."""

from __future__ import annotations

from functools import partial

from ambush.planners.hmcts import HmctsPlanner
from ambush.scenario import Scenario
from ambush.search import Hmcts
from ambush.team import Planner
from ambush_learning import NEEDS_EXTRA
from ambush_learning.nare.guide import NeuralGuide

try:
    from ambush_learning.nare.inference import load_inference
except ModuleNotFoundError as error:
    raise ImportError(f"{error}; {NEEDS_EXTRA}") from error


def nare(scenario: Scenario, seed: int = 0) -> Planner:
    return HmctsPlanner(scenario, seed, search=partial(Hmcts, guide=NeuralGuide(load_inference())))
