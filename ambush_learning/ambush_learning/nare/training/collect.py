"""Collecting a data set: a folder with one file for each map."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ambush.bench import parallel_map
from ambush.geometry import terrain_for
from ambush.planners.units import Units
from ambush.scenario import InputError, Scenario, Workspace
from ambush.search import Guide
from ambush.search.posts import posts_of
from ambush.sim import Episode, warm_up
from ambush_learning.nare.guide import NeuralGuide, guided
from ambush_learning.nare.map_graph import map_graph
from ambush_learning.nare.training.dataset import MapData, Searches, joined, load_map_data
from ambush_learning.nare.training.recorder import ROLLOUTS, Recorder
from ambush_learning.nare.training.scenarios import generated_map, varied_pursuit

USUAL_RADIUS = 0.1  # m
PAPER_SHARE = 0.45  # of the pursuits; the others are played by `hmcts`
MOST_EMPTY_EPISODES = 20  # those that end before a search, as on a map the size of a capture radius


@dataclass(frozen=True)
class Recipe:
    searches: int  # on each map
    rollouts: int  # for each label
    seed: int
    weights: bytes | None = None  # of the networks that guide the searches; sent along, as a cluster shares no disk

    @property
    def notes(self) -> dict[str, object]:
        guide = self.weights and hashlib.sha256(self.weights).hexdigest()[:12]
        return {"searches": self.searches, "rollouts": self.rollouts, "seed": self.seed, "guide": guide}


def digest_of(workspace: Workspace) -> str:
    return hashlib.sha256(workspace.model_dump_json().encode()).hexdigest()[:12]


def collect(
    folder: Path, maps: Sequence[int | Scenario], recipe: Recipe, jobs: int = 1, cluster: str | None = None
) -> list[Path]:
    """Record each of the numbered maps and scenarios' maps that `folder` lacks, and return the files of all."""
    paths = {folder / f"{_name(source)}.safetensors": source for source in maps}
    for path in filter(Path.exists, paths):
        notes = load_map_data(path).notes
        for key, value in recipe.notes.items():
            if notes.get(key) != value:
                raise InputError(f"{path}: {key}: was {notes.get(key)!r:.20}, and is now {value}; use another folder")
    waiting = [(path, source) for path, source in paths.items() if not path.exists()]
    if len(waiting) < len(paths):
        print(f"resuming: {folder} holds {len(paths) - len(waiting)} of the {len(paths)} maps", file=sys.stderr)
    if waiting and cluster is None:
        warm_up()  # or every job would compile the kernels at once
    for path, data in parallel_map(partial(_record, recipe), waiting, jobs=jobs, cluster=cluster, label="maps"):
        data.save(path)
    return list(paths)


def _name(source: int | Scenario) -> str:
    return f"generated-{source:05}" if isinstance(source, int) else f"own-{digest_of(source.workspace)}"


def _record(recipe: Recipe, task: tuple[Path, int | Scenario]) -> tuple[Path, MapData]:
    path, source = task
    if isinstance(source, int):
        name, workspace, radius = f"map {source}", generated_map(source), USUAL_RADIUS
    else:
        name, workspace, radius = source.source, source.workspace, min(robot.radius for robot in source.robots)
    digest, teacher = digest_of(workspace), _teacher(recipe.weights)
    rng = np.random.default_rng([recipe.seed, int(digest, 16)])
    searches: list[Searches] = []
    empty, unit = 0, 0.0
    while len(searches) < recipe.searches:
        scenario, recorder = varied_pursuit(workspace, radius, rng).with_source(name), Recorder(teacher)
        units = Units(scenario)
        unit = unit or units.metres
        if units.metres != unit:  # its posts would not be those of the file's graph
            continue
        planner = guided("paper-nare" if rng.random() < PAPER_SHARE else "nare", recorder)
        episode = Episode(scenario, int(rng.integers(2**32)), planner)
        while not episode.finished and len(searches) + len(recorder.trees) < recipe.searches:
            episode.step()
        fresh = recorder.labelled(recipe.rollouts // ROLLOUTS, rng)
        searches += fresh
        if (empty := empty + (not fresh)) > MOST_EMPTY_EPISODES:
            raise InputError(f"{name}: too small to learn from: its pursuits end as they begin")
    graph = map_graph(posts_of(terrain_for(units.scenario)))
    return path, MapData(graph, joined(searches), {"map": digest, "own": not isinstance(source, int), **recipe.notes})


def _teacher(weights: bytes | None) -> Guide | None:
    if weights is None:
        return None
    from ambush_learning.nare.inference import Inference  # torch is slow to import, and plain collecting needs none
    from ambush_learning.nare.networks import networks_from

    return NeuralGuide(Inference(networks_from(weights)))
