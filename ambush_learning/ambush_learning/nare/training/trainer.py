"""Training both networks, an epoch at a time, with a checkpoint after each."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from pydantic import FiniteFloat
from torch import Tensor

from ambush.compiled import Array
from ambush.scenario import InputError, validate
from ambush.scenario.fields import Model
from ambush.tensors import check_shapes, read_tensors, write_tensors
from ambush_learning.nare.map_graph import MapGraph
from ambush_learning.nare.map_layers import GAIN_UNIT, Networks
from ambush_learning.nare.networks import VERSIONS, GraphNetworks
from ambush_learning.nare.training.dataset import MapData, Searches, joined
from ambush_learning.nare.training.scores import predictions

KIND = "nare-checkpoint"
BATCH = 30  # searches, all on one map so that its graph is embedded once
LEARNING_RATE, WEIGHT_DECAY = 3e-3, 0.05
WARM_UP = 0.03  # of the training
MOMENTS = ("step", "exp_avg", "exp_avg_sq")  # Adam's state


class Losses(Model):
    """Mean squared errors within a search, after one epoch."""

    nar_training: FiniteFloat
    nae_training: FiniteFloat
    nar_unseen: FiniteFloat
    nae_unseen: FiniteFloat


class _Progress(Model):
    data: str  # a digest
    unseen_maps: int
    epochs: int
    seed: int
    history: tuple[Losses, ...] = ()


def split_by_map(data: Sequence[MapData], unseen: int) -> tuple[list[MapData], list[MapData]]:
    """The data to train on, and those of `unseen` other maps. A user's own are the last to be held out."""
    ordered = sorted((bool(part.notes.get("own")), part.notes["map"]) for part in data)
    maps = list(dict.fromkeys(digest for _, digest in ordered))
    if unseen >= len(maps):
        raise InputError(f"the data cover {len(maps)} map(s): too few to hold out {unseen} and train on the rest")
    held_out = maps[:unseen]
    return [p for p in data if p.notes["map"] not in held_out], [p for p in data if p.notes["map"] in held_out]


def _spread(errors: Tensor, search: Tensor) -> Tensor:
    """The errors' mean square about their search's mean. The current assignment's luck is in every label alike."""
    zeros = torch.zeros(int(search.max()) + 1)
    means = zeros.scatter_reduce(0, search, errors, "mean", include_self=False)
    return (errors - means[search]).square().mean()


class Trainer:
    """Carries on from `checkpoint` if that exists, and ends with the weights that an unbroken run would have."""

    def __init__(self, data: Sequence[MapData], unseen_maps: int, epochs: int, seed: int, checkpoint: Path) -> None:
        digests = {part: hashlib.sha256(part.searches.rewards.tobytes()).digest() for part in data}
        self.training, self.unseen = split_by_map(sorted(data, key=digests.__getitem__), unseen_maps)
        digest = hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()[:12]
        self._progress = _Progress(data=digest, unseen_maps=unseen_maps, epochs=epochs, seed=seed)
        self._checkpoint = checkpoint
        self._searches = [(part.graph, part.searches.split()) for part in self.training]

        torch.manual_seed(seed)
        saved = read_tensors(checkpoint, KIND, newest=max(VERSIONS)) if checkpoint.exists() else None
        self.networks: Networks = VERSIONS[saved[1]["version"]]() if saved else GraphNetworks()
        width = len(self.networks.row_mean)
        sample = torch.tensor(np.vstack([part.searches.rows[::7, :width] for part in self.training])).float()
        self.networks.row_mean, self.networks.row_scale = sample.mean(0), sample.std(0, correction=0) + 0.05
        self._optimiser = torch.optim.AdamW(self.networks.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
        if saved:
            self._resume(*saved)

    @property
    def history(self) -> tuple[Losses, ...]:
        return self._progress.history

    def train_epoch(self) -> Losses:
        epoch, total = len(self.history), torch.zeros(2)
        rng = np.random.default_rng([self._progress.seed, epoch])
        batches = [
            (graph, [searches[k] for k in chosen])
            for graph, searches in self._searches
            for chosen in np.array_split(rng.permutation(len(searches)), math.ceil(len(searches) / BATCH))
        ]
        for step, k in enumerate(rng.permutation(len(batches))):
            done = (epoch + (step + 0.5) / len(batches)) / self._progress.epochs
            self._optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(done / WARM_UP, 1 - done)
            errors = self._errors(batches[k][0], joined(batches[k][1]))
            self._optimiser.zero_grad()
            (errors.sum() / GAIN_UNIT**2).backward()
            torch.nn.utils.clip_grad_norm_(self.networks.parameters(), 3.0, foreach=True)
            self._optimiser.step()
            total += errors.detach()
        with torch.no_grad():
            unseen = torch.stack([self._errors(part.graph, part.searches) for part in self.unseen]).mean(0)
        losses = Losses(
            **dict(zip(Losses.model_fields, torch.cat([total / len(batches), unseen]).tolist(), strict=True))
        )
        self._progress = self._progress.model_copy(update={"history": (*self.history, losses)})
        self._save()
        return losses

    def _errors(self, graph: MapGraph, searches: Searches) -> Tensor:
        ranked, evaluated = predictions(self.networks, graph, searches)
        gains, search = torch.tensor(searches.gains), torch.tensor(searches.to_beat).long()
        single, current = torch.tensor(searches.single_changes[0]), search.unique()
        nar = _spread(torch.cat([ranked - gains[single], gains[current]]), torch.cat([search[single], current]))
        return torch.stack([nar, _spread(evaluated - gains, search)])

    def _save(self) -> None:
        state, parameters = self._optimiser.state, self.networks.named_parameters()
        moments = {f"{name}.{key}": state[parameter][key].numpy() for name, parameter in parameters for key in MOMENTS}
        arrays, progress = self.networks.arrays() | moments, self._progress.model_dump()
        write_tensors(self._checkpoint, KIND, arrays, self.networks.version, progress=progress)

    def _resume(self, arrays: dict[str, Array], notes: dict[str, object]) -> None:
        path = self._checkpoint
        saved = validate(_Progress, notes.get("progress"), path)
        for key in ("data", "unseen_maps", "epochs", "seed"):
            if (was := getattr(saved, key)) != (now := getattr(self._progress, key)):
                raise InputError(f"{path}: {key}: was {was}, and is now {now}; use another folder")
        self._progress = saved
        self.networks.adopt(arrays, path)
        for name, parameter in self.networks.named_parameters():
            shapes = {f"{name}.{key}": () if key == "step" else tuple(parameter.shape) for key in MOMENTS}
            check_shapes(path, arrays, shapes)
            self._optimiser.state[parameter] = {key: torch.tensor(arrays[f"{name}.{key}"]).float() for key in MOMENTS}
