"""One run of a suite, from the trials that are still to play to its report."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path

from ambush.bench.journal import Journal, Key, Record
from ambush.bench.parallel import parallel_map
from ambush.bench.report import trial_rows, write_report
from ambush.bench.suites import Setting, with_evaders
from ambush.bench.summary import Cell, summarise
from ambush.bench.sweeps import Columns
from ambush.bench.tables import as_csv
from ambush.bench.trial import Trial, play, play_isolated
from ambush.files import write_file
from ambush.scenario import InputError
from ambush.sim import warm_up
from ambush.sim.evaders import EVADERS, EvaderFactory
from ambush.team.registry import PLANNERS, PlannerFactory

ROUND = 10  # seeds on one map before the next one's turn: the cells fill evenly, yet a prepared map is reused


class Benchmark:
    """Every planner in every setting on every seed. What `folder`'s journal already holds is not played again.

    A trial of a class or a function stays out of the journal, which could not tell if its code had changed.
    """

    def __init__(
        self,
        settings: Sequence[Setting],
        planners: Iterable[str | PlannerFactory] | Mapping[str, str | PlannerFactory],
        seeds: range,
        folder: Path | None,
        evader: str | EvaderFactory | None = None,
        columns: Columns | None = None,
    ) -> None:
        self._settings, self._planners, self._columns = settings, _labelled(planners), columns or {}
        if isinstance(evader, str):
            settings = [
                Setting(s.name, tuple(with_evaders(one, policy=evader) for one in s.scenarios)) for s in settings
            ]
        if not callable(evader):
            for policy in {e.policy for setting in settings for one in setting.scenarios for e in one.evaders}:
                EVADERS.find(policy)
        placed = [
            ((seed // (ROUND * len(setting.scenarios)), row, seed % len(setting.scenarios)), setting, label, seed)
            for row, setting in enumerate(settings)
            for label in self._planners
            for seed in seeds
        ]
        self.trials = [
            Trial.model_construct(
                setting=setting.name,
                planner=label,
                seed=seed,
                scenario=setting.scenarios[turn[2]],
                factory=self._planners[label],
                evader=evader if callable(evader) else None,
            )
            for turn, setting, label, seed in sorted(placed, key=lambda entry: entry[0])
        ]
        self._journal = Journal(folder / "journal.jsonl") if folder else None
        self._lasting = {trial.key for trial in self.trials if trial.is_named}
        stored = self._journal.records if self._journal else {}
        self._played: dict[Key, Record] = {key: stored[key] for key in self._lasting & stored.keys()}

    @property
    def records(self) -> list[Record]:
        """The trials that have been played, whenever that was."""
        return [record for trial in self.trials if (record := self._played.get(trial.key))]

    @property
    def cells(self) -> list[Cell]:
        cells = summarise(self.records, [setting.name for setting in self._settings], list(self._planners))
        return [cell | self._columns.get(cell["setting"], {}) for cell in cells]

    def run(self, jobs: int = 1, cluster: str | None = None, isolated: bool = False) -> None:
        waiting = [trial for trial in self.trials if trial.key not in self._played]
        if isolated and not all(trial.is_named for trial in waiting):
            raise InputError("this suite plays each trial in a new process, so it takes only installed names")
        if waiting and cluster is None:  # or every job would compile the kernels at once
            warm_up()
        for record in parallel_map(play_isolated if isolated else play, waiting, jobs=jobs, cluster=cluster):
            self._played[record.key] = record
            if self._journal and record.key in self._lasting:
                self._journal.add(record)

    def report(self, folder: Path, title: str, notes: Sequence[str]) -> None:
        """Write the files. The next run replaces them, so trials that the journal lacks also get a numbered file."""
        if self._played.keys() - self._lasting:
            spare = next(path for k in count(1) if not (path := folder / f"trials.{k}.csv").exists())
            write_file(spare, as_csv(trial_rows(self.records, self._columns)))
        write_report(folder, f"AMBUSH benchmark: {title}", notes, self.records, self.cells, self._columns)


def name_of(player: str | Callable) -> str:
    """A planner's or an evader's name in a report."""
    if isinstance(player, str):
        return player
    return getattr(getattr(player, "func", player), "__name__", type(player).__name__)  # a `partial` has a `func`


def _labelled(
    planners: Iterable[str | PlannerFactory] | Mapping[str, str | PlannerFactory],
) -> dict[str, PlannerFactory | None]:
    """Each label's factory, or None if the label is the planner's name."""
    found: dict[str, PlannerFactory | None] = {}
    for label, planner in planners.items() if isinstance(planners, Mapping) else ((name_of(p), p) for p in planners):
        if label in found:
            raise InputError(f"two planners are called {label!r}; from Python, a dict gives each a label of its own")
        factory = PLANNERS.find(planner) if isinstance(planner, str) else planner
        found[label] = None if planner == label else factory
    if not found:
        raise InputError("there are no planners to compare")
    return found
