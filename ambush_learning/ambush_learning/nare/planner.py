"""The planner `nare`. Importing it fails unless the extra is installed."""

from __future__ import annotations

from ambush.scenario import Scenario
from ambush.team import Planner
from ambush.team.strategist import Strategist
from ambush_learning import NEEDS_EXTRA

try:
    from ambush_learning.nare.guide import NeuralGuide
    from ambush_learning.nare.inference import load_inference
except ModuleNotFoundError as error:
    raise ImportError(f"{error}; {NEEDS_EXTRA}") from error


def nare(scenario: Scenario, seed: int = 0) -> Planner:
    return Strategist(scenario, seed, guide=NeuralGuide(load_inference()))
