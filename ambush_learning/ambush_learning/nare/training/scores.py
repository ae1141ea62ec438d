"""How well the networks predict the labels, beside predictors that learn nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import torch
from scipy.stats import rankdata
from torch import Tensor

from ambush.compiled import Array
from ambush_learning.nare.features import TRAVEL
from ambush_learning.nare.map_graph import MapGraph
from ambush_learning.nare.map_layers import Networks
from ambush_learning.nare.training.dataset import MapData, Searches


def predictions(networks: Networks, graph: MapGraph, searches: Searches) -> tuple[Tensor, Tensor]:
    """NAR's gain for each of `searches.single_changes`, and NAE's for each team."""
    rows = torch.tensor(searches.rows).float()
    posts, replaces, teams, to_beat = (torch.tensor(indices).long() for indices in searches[1:5])
    places = networks.places(graph)[:, posts]
    ranked = networks.rank(rows, places[0], replaces, torch.tensor(searches.current).long())
    return ranked[searches.single_changes[1]], networks.evaluate(rows, places[1], replaces, teams, to_beat)


@torch.no_grad()
def scores(networks: Networks, maps: Sequence[MapData]) -> dict[str, float]:
    """Spearman's correlation within a search, and the root mean square error of a gain.

    The trivial ranker puts the nearest goal first, and the trivial evaluator always gives the labels' mean. `rollouts`
    is one evaluation, which is what NAE replaces. It takes no part in the labels here, or it would share their noise.
    `label` is that noise, from the spread of the evaluations: no predictor's error can be lower.
    """
    correlations, errors = defaultdict(list), defaultdict(list)
    for data in maps:
        searches = data.searches
        ranked, evaluated = (tensor.numpy() for tensor in predictions(networks, data.graph, searches))
        rollouts = searches._replace(rewards=searches.rewards[:, :1]).gains
        labels = searches._replace(rewards=searches.rewards[:, 1:]).gains
        single, rows = searches.single_changes
        rankers = {"nar": ranked, "nearest": -searches.rows[rows, TRAVEL], "rollouts": rollouts[single]}
        for members in np.split(np.arange(len(single)), np.flatnonzero(np.diff(searches.to_beat[single])) + 1):
            if len(set(labels[single[members]])) > 1:
                ranks = rankdata([labels[single[members]], *(values[members] for values in rankers.values())], axis=1)
                for name, own in zip(rankers, ranks[1:], strict=True):
                    correlations[name].append(_correlation(own, ranks[0]))
        rivals = searches.to_beat != np.arange(len(labels))
        for name, values in {"nae": evaluated, "mean": 0, "rollouts": rollouts}.items():
            errors[name].append((values - labels)[rivals])
        paired = (searches.rewards - searches.rewards[searches.to_beat])[rivals].astype(float)
        errors["label"].append(paired.std(axis=1, ddof=1) / np.sqrt(paired.shape[1] - 1))
    pooled = {name: np.concatenate(values) for name, values in errors.items()}
    pooled["mean"] -= pooled["mean"].mean()
    return {f"{name}_correlation": float(np.mean(correlations[name] or 0)) for name in rankers} | {
        f"{name}_error": float(np.sqrt(np.mean(values**2))) for name, values in pooled.items()
    }


def _correlation(a: Array, b: Array) -> float:
    """Zero for a predictor that tells nothing apart."""
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) or 1))
