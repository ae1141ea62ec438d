"""The optimiser SOAP: Adam, run in the eigenbases of each matrix's gradients (Vyas et al. 2024, arXiv 2409.11321).

The corral's features are strongly correlated, and these bases undo that.
"""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

MOMENTUM, AVERAGING = 0.9, 0.99
BASIS_INTERVAL, WARM_UP = 10, 20  # steps


class Soap(torch.optim.Optimizer):
    """For matrices only. Set each group's `lr` before a step."""

    def __init__(self, groups: list[dict[str, Any]], weight_decay: float = 0.0) -> None:
        super().__init__(groups, {"lr": 0.0, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for matrix in group["params"]:
                direction = _direction(self.state[matrix], matrix.grad) + group["weight_decay"] * matrix
                matrix.sub_(direction, alpha=group["lr"])


def _direction(state: dict[str, Any], gradient: Tensor) -> Tensor:
    if not state:
        state |= {"steps": 0, "mean": torch.zeros_like(gradient), "square": torch.zeros_like(gradient)}
        state["covariances"] = [torch.zeros(size, size) for size in gradient.shape]
        state["bases"] = [torch.eye(size) for size in gradient.shape]
    for covariance, oriented in zip(state["covariances"], (gradient, gradient.T), strict=True):
        covariance.lerp_(oriented @ oriented.T, 1 - AVERAGING)
    if state["steps"] % BASIS_INTERVAL == 0:
        bases = [torch.linalg.eigh(covariance.double())[1].float() for covariance in state["covariances"]]
        left, right = ((new.T @ old).square() for new, old in zip(bases, state["bases"], strict=True))
        state["square"], state["bases"] = left @ state["square"] @ right.T, bases
    steps = state["steps"] = state["steps"] + 1
    left, right = state["bases"]
    mean = state["mean"].lerp_(gradient, 1 - MOMENTUM) / (1 - MOMENTUM**steps)
    square = state["square"].lerp_((left.T @ gradient @ right).square(), 1 - AVERAGING) / (1 - AVERAGING**steps)
    return left @ ((left.T @ mean @ right) / (square.sqrt() + 1e-7)) @ right.T * min(steps / WARM_UP, 1)
