"""The planners `nare` and `paper-nare`, with their networks in this process. Importing them needs the extra."""

from __future__ import annotations

from ambush.scenario import Scenario
from ambush.team import Planner
from ambush_learning import NEEDS_EXTRA
from ambush_learning.nare.guide import NeuralGuide, guided

try:
    from ambush_learning.nare.inference import load_inference
except ModuleNotFoundError as error:
    raise ImportError(f"{error}; {NEEDS_EXTRA}") from error


def nare(scenario: Scenario, seed: int = 0) -> Planner:
    return guided("nare", NeuralGuide(load_inference()))(scenario, seed)


def paper_nare(scenario: Scenario, seed: int = 0) -> Planner:
    return guided("paper-nare", NeuralGuide(load_inference()))(scenario, seed)
