"""A ROS mission's rounds, with who drove the evader in each."""

from collections import defaultdict
from pathlib import Path

from ambush.console.mission import Round, speed_ratio
from ambush.mission.status import RoundResult, Status
from ambush.scenario import Scenario
from ambush.view.live.sight import View


class Scores:
    """A round counts toward the best times only if one player held the seat throughout. Rounds go by their numbers."""

    def __init__(self, scenario: Scenario, view: View | None) -> None:
        self.last_player: dict[int, str | None] = {}
        self.captured_at: dict[int, float] = {}  # when the first evader was
        self._view, self._speed_ratio = view, speed_ratio(scenario)
        self._players: defaultdict[int, set[str | None]] = defaultdict(set)

    def note_player(self, number: int, player: str | None) -> None:
        """Call it for as long as the evader runs free, with whoever has the seat."""
        self._players[number].add(player)
        self.last_player[number] = player

    def round_of(self, result: RoundResult) -> Round:
        players = self._players[result.number]
        names = " and ".join(sorted(filter(None, players)))
        counts = names and len(players) == 1 and result.outcome != RoundResult.ABANDONED
        return Round(
            number=result.number,
            outcome="escaped" if result.outcome == Status.TIMED_OUT else result.outcome,
            time=result.time,
            log=Path(result.log) if result.log else None,
            player=names,
            view=self._view,
            speed_ratio=self._speed_ratio,
            survived=self.captured_at.get(result.number, result.time) if counts else None,
        )
