"""Which round comes next: free play, or a study with people like the paper's."""

import itertools
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

from ambush.console.game.results import Record
from ambush.console.mission import speed_ratio
from ambush.scenario import Scenario, validate
from ambush.view.live.sight import View


class Trial(NamedTuple):
    """The conditions of one round."""

    seed: int
    view: View
    speed_ratio: float
    note: str = ""  # for the player

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario with its first evader at this ratio to the fastest pursuer's speed."""
        if self.speed_ratio == speed_ratio(scenario):
            return scenario
        first, *others = scenario.evaders
        speed = self.speed_ratio * max(pursuer.speed for pursuer in scenario.pursuers)
        first = validate(type(first), first.keys_with(speed=speed), f"speed ratio {self.speed_ratio:g}")
        return scenario.model_copy(update={"evaders": (first, *others)})


class Schedule(Protocol):
    def next_trial(self, player: str | None, records: Sequence[Record]) -> Trial | None:
        """None if there is no round for this player."""


@dataclass(frozen=True)
class FreePlay:
    """Each round takes the next seed."""

    first: Trial

    def next_trial(self, player: str | None, records: Sequence[Record]) -> Trial:
        return self.first._replace(seed=self.first.seed + len(records))


@dataclass(frozen=True)
class Study:
    """Each player plays every speed ratio in every view, once in each of `repeats` blocks.

    All players get the same trials with the same starts. Within a block, the order is drawn from the seed and the
    player's name, so that practice favours no condition. An abandoned trial is played again.
    """

    seed: int
    ratios: tuple[float, ...]
    views: tuple[View, ...]
    repeats: int

    @lru_cache(maxsize=1024)  # noqa: B019 (a process holds one study)
    def order(self, player: str) -> list[Trial]:
        seeds, rng = itertools.count(self.seed), random.Random(f"{self.seed}:{player}")
        trials: list[Trial] = []
        for _ in range(self.repeats):
            block = [Trial(next(seeds), view, ratio) for view in self.views for ratio in self.ratios]
            trials += sorted(block, key=lambda _trial: rng.random())  # `shuffle` may change between Pythons
        return [trial._replace(note=f"Round {k} of {len(trials)}") for k, trial in enumerate(trials, 1)]

    def next_trial(self, player: str | None, records: Sequence[Record]) -> Trial | None:
        done = sum(record.player == player and record.outcome != "abandoned" for record in records)
        return next(iter(self.order(player)[done:]), None) if player else None

    def summary(self, records: Sequence[Record]) -> str:
        """A table of the captures in each condition, over all players."""
        lines = [f"{'view':<8}{'ratio':>6}{'rounds':>8}{'captured':>10}{'mean time':>11}"]
        for view, ratio in itertools.product(self.views, self.ratios):
            alike = [r for r in records if (r.view, r.speed_ratio) == (view, ratio) and r.outcome != "abandoned"]
            times = [record.time for record in alike if record.outcome == "captured"]
            mean = f"{sum(times) / len(times):.1f} s" if times else "-"
            lines.append(f"{view:<8}{ratio:>6g}{len(alike):>8}{len(times):>10}{mean:>11}")
        return "\n".join(lines)
