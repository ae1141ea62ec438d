"""The learning curves."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ambush.files import naming
from ambush_learning.nare.training.trainer import Losses


def plot_losses(history: Sequence[Losses], path: Path) -> None:
    figure, epochs = Figure(figsize=(9, 3.5), layout="constrained"), range(1, len(history) + 1)
    for axes, network in zip(figure.subplots(1, 2), ("nar", "nae"), strict=True):
        for part in ("training", "unseen"):
            losses = [getattr(epoch, f"{network}_{part}") for epoch in history]
            axes.plot(epochs, losses, marker=".", label=f"{part} maps")
        axes.set(title=network.upper(), xlabel="epoch", ylabel="mean squared error")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend()
    with naming(path):
        figure.savefig(path, dpi=110)
