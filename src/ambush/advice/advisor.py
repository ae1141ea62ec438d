"""The search for the least team. It assumes that one more pursuer never makes a team worse."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ambush.advice.episodes import JOURNAL_HEADER, Outcome, Request, play
from ambush.advice.question import Question
from ambush.advice.verdict import Verdict, episodes_left, verdict_on
from ambush.bench import Estimate, mean_interval, parallel_map, share_interval
from ambush.bench.journal import Journal
from ambush.scenario import Scenario
from ambush.sim import Episode

FIRST_GUESS = 3  # pursuers
PROBE = 6  # episodes; a team that captures in all of them is left until a smaller one has been tried


@dataclass(frozen=True)
class TeamRecord:
    """How one size of team did. `verdict` is None if it was only probed."""

    scenario: Scenario
    outcomes: tuple[Outcome, ...]
    verdict: Verdict | None

    @property
    def size(self) -> int:
        return len(self.scenario.pursuers)

    @property
    def enough(self) -> bool:
        return self.verdict is not None and self.verdict.enough

    @property
    def escapes(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.captured]

    @property
    def captures(self) -> int:
        return len(self.outcomes) - len(self.escapes)

    @property
    def rate(self) -> Estimate:
        return share_interval(self.captures, len(self.outcomes))

    @property
    def time(self) -> Estimate:
        """Seconds to a capture, where a miss counts as the time limit."""
        return mean_interval([outcome.time for outcome in self.outcomes])


@dataclass(frozen=True)
class Advice:
    """`teams` are all that were tried, smallest first."""

    question: Question
    teams: tuple[TeamRecord, ...]

    @property
    def least(self) -> TeamRecord | None:
        """None if no team within the limit will do."""
        return next((team for team in self.teams if team.enough), None)

    @property
    def shown(self) -> TeamRecord:
        """The team that the files describe: the least, or else the largest."""
        return self.least or self.teams[-1]


@dataclass(frozen=True)
class Progress:
    """Where the search stands, after an episode of the `team` that is on trial."""

    team: TeamRecord
    best: TeamRecord | None  # the least team that is enough, or that has no verdict yet but meets the rate so far
    seconds_left: float  # until this team's verdict, if it goes on as it has begun
    most_seconds_left: float  # if it uses its whole budget


def advise(
    question: Question,
    journal: Path,
    jobs: int = 1,
    cluster: str | None = None,
    on_verdict: Callable[[TeamRecord], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Advice:
    """Play until the least team is known. What `journal` holds is not played again, and `jobs` changes no result."""
    trials = _Trials(question, journal, jobs, cluster, on_verdict, on_progress)
    size = min(FIRST_GUESS, question.most_pursuers)
    while size > 1 and not trials.play(size, PROBE).escapes:
        size -= 1
    while size < question.most_pursuers and not trials.play(size).enough:
        size += 1
    while trials.play(size).enough and size > 1:
        size -= 1
    return Advice(question, tuple(trials.records[size] for size in sorted(trials.records)))


class _Trials:
    """Every size of team plays the same seeds, in order."""

    def __init__(
        self,
        question: Question,
        journal: Path,
        jobs: int,
        cluster: str | None,
        on_verdict: Callable[[TeamRecord], object] | None,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._question, self._jobs, self._cluster, self._on_verdict = question, jobs, cluster, on_verdict
        self._on_progress = on_progress
        self._journal = Journal(journal, Outcome, JOURNAL_HEADER, "a journal of advice")
        self.records: dict[int, TeamRecord] = {}

    def play(self, size: int, episodes: int | None = None) -> TeamRecord:
        """Play until there is a verdict, or so many episodes."""
        if (record := self.records.get(size)) and record.verdict:
            return record
        scenario = record.scenario if record else self._question.scenario_for(size)
        requests = [Request(scenario, self._question.planner, seed) for seed in self._question.seeds[:episodes]]
        keys = [request.key for request in requests]
        waiting = [request for request, key in zip(requests, keys, strict=True) if key not in self._journal.records]
        record = self._record(scenario, keys)
        if waiting and not record.verdict:
            if self._cluster is None and self._jobs > 1:
                Episode(scenario, 0, self._question.planner).step()  # or every job would compile and prepare at once
            jobs, label = min(self._jobs, len(self._question.seeds)), f"team of {size}"
            outcomes = parallel_map(play, waiting, jobs=jobs, cluster=self._cluster, label=label)
            with closing(outcomes):
                began = time.monotonic()
                for played, outcome in enumerate(outcomes, 1):
                    self._journal.add(outcome)
                    if (record := self._record(scenario, keys)).verdict:
                        break
                    if self._on_progress and record.outcomes:
                        self._on_progress(self._progress(record, (time.monotonic() - began) / played))
        if record.verdict and self._on_verdict:
            self._on_verdict(record)
        self.records[size] = record
        return record

    def _progress(self, team: TeamRecord, seconds_each: float) -> Progress:
        rate, budget = self._question.rate, len(self._question.seeds)
        teams = (self.records | {team.size: team}).values()
        hopeful = [one for one in teams if one.enough or (one.verdict is None and one.rate.value >= rate)]
        left = episodes_left([outcome.captured for outcome in team.outcomes], rate, budget)
        best = min(hopeful, key=lambda one: one.size, default=None)
        return Progress(team, best, left * seconds_each, (budget - len(team.outcomes)) * seconds_each)

    def _record(self, scenario: Scenario, keys: list[tuple]) -> TeamRecord:
        known = self._journal.records
        outcomes = [known[key] for key in takewhile(known.__contains__, keys)]
        verdict = verdict_on((o.captured for o in outcomes), self._question.rate, len(self._question.seeds))
        return TeamRecord(scenario, tuple(outcomes[: verdict.episodes if verdict else None]), verdict)
