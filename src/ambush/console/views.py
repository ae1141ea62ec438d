"""What each page is told, in named parts. A page is sent only the parts that have changed since its last answer."""

import json
from collections.abc import Iterable
from functools import cached_property

from ambush.console.drawing import frame_data, limited_frame_data, percept_data, plan_data, scene_data
from ambush.console.mission import Phase, Round, Snapshot, speed_ratio
from ambush.console.wording import in_page_words, sentence

Parts = dict[str, str]  # JSON text by name
BEST_TIMES = 5
MAX_ROUNDS_SHOWN = 500


def encode(**parts: object) -> Parts:
    return {name: json.dumps(part, separators=(",", ":"), allow_nan=False) for name, part in parts.items()}


class Views:
    """One snapshot's parts. Each view is encoded once, however many pages ask for it."""

    def __init__(self, snapshot: Snapshot, earlier: "Views | None" = None) -> None:
        self.snapshot = snapshot
        same_scene = earlier is not None and earlier.snapshot.scenario is snapshot.scenario
        self._scene: Parts = earlier._scene if earlier and same_scene else encode(scene=scene_data(snapshot.scenario))

    @cached_property
    def commands(self) -> Parts:
        """For any page that has the operator's token."""
        snapshot = self.snapshot
        refusals = {name: self._sentence(refusal) for name, refusal in snapshot.refusals.items()}
        return encode(commands={"refusals": refusals, "next": snapshot.next, "underWay": snapshot.under_way})

    @cached_property
    def operator(self) -> Parts:
        snapshot = self.snapshot
        return self._scene | encode(
            status=self._status() | {"reason": self._sentence(snapshot.reason)},
            frame=frame_data(snapshot.scenario, snapshot.state, snapshot.stale),
            plan=plan_data(snapshot.plan),
            **percept_data(snapshot.percept),
            problems=[(self._sentence(cause), remedy) for cause, remedy in snapshot.problems],
            health=snapshot.health,
            rounds=[_row(played) for played in snapshot.rounds[-MAX_ROUNDS_SHOWN:]],
            results={"table": snapshot.table and str(snapshot.table), "finished": sorted(snapshot.finished)},
        )

    @cached_property
    def driver(self) -> Parts:
        """Without the reason and the problems, which may say where a hidden pursuer is."""
        snapshot, sees_all = self.snapshot, self.snapshot.view == "global"
        ratio = speed_ratio(snapshot.scenario)
        shown = [played for played in snapshot.rounds if played.player == snapshot.player or not snapshot.study]
        own = {"speedRatio": ratio, "survived": round(snapshot.survived, 2), "player": snapshot.player}
        return self._scene | encode(
            status=self._status() | own,
            frame=(frame_data if sees_all else limited_frame_data)(snapshot.scenario, snapshot.state, snapshot.stale),
            plan=plan_data(snapshot.plan if sees_all else None),
            best=best_times(played for played in shown if (played.view, played.speed_ratio) == (snapshot.view, ratio)),
        )

    @cached_property
    def waiting(self) -> Parts:
        """For a study's players who do not have the seat: the map, and nothing of another's trial."""
        status = {"phase": Phase.WAITING, "view": "evader", "study": True}
        return self._scene | encode(status=status, frame=None, plan=None, best=[])

    def ending(self, player: str) -> dict | None:
        """The results of a player who has finished the study."""
        if player not in self.snapshot.finished:
            return None
        own = [played for played in self.snapshot.rounds if played.player == player and played.survived is not None]
        escapes = sum(played.outcome == "escaped" for played in own)
        return {"rounds": len(own), "escapes": escapes, "last": _row(own[-1])}

    def _status(self) -> dict:
        return {key: getattr(self.snapshot, key) for key in ("phase", "view", "note", "countdown", "hardware", "study")}

    def _sentence(self, text: str) -> str:
        return sentence(in_page_words(text), [robot.name for robot in self.snapshot.scenario.robots])


def best_times(rounds: Iterable[Round]) -> list[tuple[str, float]]:
    """The players who survived longest, with the seconds of their best round. In a tie, the earlier leads."""
    counted = [(played.player, played.survived) for played in rounds if played.survived is not None]
    best: dict[str, float] = {}
    for player, survived in sorted(counted, key=lambda score: -score[1]):
        best.setdefault(player, survived)
    return list(best.items())[:BEST_TIMES]


def _row(played: Round) -> dict:
    shown = {key: getattr(played, key) for key in ("number", "outcome", "time", "player", "view")}
    return shown | {"speedRatio": played.speed_ratio, "replay": played.log is not None}
