"""The data of one map, and their file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ambush.compiled import Array
from ambush.scenario import InputError
from ambush.tensors import check_shapes, read_tensors, write_tensors
from ambush_learning.nare import features, map_graph
from ambush_learning.nare.map_graph import MapGraph
from ambush_learning.nare.questions import ROW_WIDTH, full_width

KIND, VERSION = "nare-data", 2
LARGEST_TEAM = 5
NOBODY = -1  # pads a smaller team


class Searches(NamedTuple):
    """The `Question`s of some searches laid end to end, with their answers."""

    rows: Array  # (K, ROW_WIDTH)
    posts: Array  # (K,)
    replaces: Array  # (K,)
    teams: Array  # (L, LARGEST_TEAM)
    to_beat: Array  # (L,) the team that is the same search's current assignment
    rewards: Array  # (L, evaluations): each a mean of rollouts, against the same surrogates throughout a search

    @property
    def gains(self) -> Array:
        """(L,) the labels."""
        means = self.rewards.mean(axis=1, dtype=np.float32)
        return means - means[self.to_beat]

    @property
    def single_changes(self) -> tuple[Array, Array]:
        """The teams that differ from the current assignment in one move, and the rows of those moves."""
        differs = self.teams != self.teams[self.to_beat]
        single = np.flatnonzero(differs.sum(axis=1) == 1)
        return single, self.teams[single, differs[single].argmax(axis=1)]

    @property
    def current(self) -> Array:
        """(K, LARGEST_TEAM): for each row, the current assignment of its search."""
        teams = self.teams[np.unique(self.to_beat)]
        return teams[np.searchsorted(teams[:, 0], np.arange(len(self.rows)), side="right") - 1]

    def split(self) -> list[Searches]:
        """One for each search."""
        team_starts = np.unique(self.to_beat)
        teams = np.r_[team_starts, len(self.teams)].tolist()
        rows = np.r_[self.teams[team_starts, 0], len(self.rows)].tolist()
        return [
            Searches(*(a[r0:r1] for a in self[:3]), *(a[t0:t1] for a in self[3:])).shifted(-r0, -t0)  # type: ignore[call-arg]
            for r0, r1, t0, t1 in zip(rows, rows[1:], teams, teams[1:], strict=False)
        ]

    def shifted(self, rows: int, teams: int) -> Searches:
        moved = np.where(self.teams == NOBODY, NOBODY, self.teams + rows)
        return self._replace(replaces=self.replaces + rows, teams=moved, to_beat=self.to_beat + teams)


def joined(parts: Sequence[Searches]) -> Searches:
    rows, teams = np.cumsum([(0, 0), *((len(part.rows), len(part.teams)) for part in parts[:-1])], axis=0).T
    return Searches(*map(np.concatenate, zip(*map(Searches.shifted, parts, rows, teams), strict=True)))


@dataclass(frozen=True, eq=False)
class MapData:
    graph: MapGraph
    searches: Searches
    notes: dict[str, Any]  # `map`, a digest of its walls, and how the data were collected

    def save(self, path: Path) -> None:
        arrays = self.graph._asdict() | self.searches._asdict()
        small = {name: a.astype(np.float16 if a.dtype.kind == "f" else np.int32) for name, a in arrays.items()}
        write_tensors(path, KIND, small, VERSION, **self.notes)


def load_map_data(path: str | os.PathLike) -> MapData:
    arrays, notes = read_tensors(path, KIND, newest=VERSION)
    _check_layout(path, arrays, ROW_WIDTH if notes.pop("version") == VERSION else features.WIDTH)
    arrays["rows"] = full_width(arrays["rows"])
    if not isinstance(notes.get("map"), str):
        raise InputError(f"{path}: map: should be the map's digest")
    vertices, links, edges = (arrays[name] for name in MapGraph._fields)
    graph = MapGraph(vertices.astype(np.float32), links.astype(np.int64), edges.astype(np.float32))
    return MapData(graph, Searches(*(arrays[name] for name in Searches._fields)), notes)


def _check_layout(path: str | os.PathLike, arrays: dict[str, Array], width: int) -> None:
    def size(name: str, axis: int = 0) -> int:
        return arrays[name].shape[axis] if name in arrays and arrays[name].ndim > axis else 0

    vertices, edges, rows, teams = size("vertices"), size("edges"), size("rows"), size("teams")
    shapes = {
        "vertices": (vertices, map_graph.VERTEX_WIDTH), "edges": (edges, map_graph.EDGE_WIDTH), "links": (2, edges),
        "rows": (rows, width), "posts": (rows,), "replaces": (rows,), "teams": (teams, LARGEST_TEAM),
        "to_beat": (teams,), "rewards": (teams, max(size("rewards", 1), 2)),
    }  # fmt: skip
    check_shapes(path, arrays, shapes)
    ranges = {"links": (0, vertices), "posts": (-1, vertices), "replaces": (0, rows), "teams": (NOBODY, rows)}
    for name, (low, high) in (ranges | {"to_beat": (0, teams)}).items():
        values = arrays[name]
        if values.dtype.kind != "i" or not values.size or values.min() < low or values.max() >= high:
            raise InputError(f"{path}: {name}: should hold whole numbers from {low} to {high - 1}")
