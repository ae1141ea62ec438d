"""One run of a suite, from the trials that are still to play to its report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ambush.bench.journal import Journal, Record
from ambush.bench.parallel import parallel_map
from ambush.bench.suites import Setting
from ambush.bench.summary import Cell, summarise
from ambush.bench.trial import Trial, play, play_isolated
from ambush.sim import warm_up

ROUND = 10  # seeds on one map before the next one's turn: the cells fill evenly, yet a prepared map is reused


class Benchmark:
    """Every planner in every setting on every seed. What `folder`'s journal already holds is not played again."""

    def __init__(self, settings: Sequence[Setting], planners: Sequence[str], seeds: range, folder: Path) -> None:
        self._settings, self._planners = settings, planners
        self._journal = Journal(folder / "journal.jsonl")
        placed = [
            ((seed // (ROUND * len(setting.scenarios)), row, seed % len(setting.scenarios)), setting, planner, seed)
            for row, setting in enumerate(settings)
            for planner in planners
            for seed in seeds
        ]
        self.trials = [
            Trial.model_construct(setting=setting.name, planner=planner, seed=seed, scenario=setting.scenarios[turn[2]])
            for turn, setting, planner, seed in sorted(placed, key=lambda entry: entry[0])
        ]

    @property
    def records(self) -> list[Record]:
        """The trials that have been played, whenever that was."""
        return [record for trial in self.trials if (record := self._journal.records.get(trial.key))]

    @property
    def cells(self) -> list[Cell]:
        return summarise(self.records, [setting.name for setting in self._settings], self._planners)

    def run(self, jobs: int = 1, cluster: str | None = None, isolated: bool = False) -> None:
        waiting = [trial for trial in self.trials if trial.key not in self._journal.records]
        if waiting and cluster is None:
            warm_up()  # or every job would compile the kernels at once
        for record in parallel_map(play_isolated if isolated else play, waiting, jobs=jobs, cluster=cluster):
            self._journal.add(record)
