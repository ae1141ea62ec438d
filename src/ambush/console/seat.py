"""The driver's seat and the queue for it: one player at a time, behind a deadman."""

import asyncio
import math
import unicodedata
from dataclasses import dataclass

from ambush.console.mission import Mission, Stick

DEADMAN = 0.2  # s that a stick counts, from when the picture that its driver last saw left the server
ABSENCE = 1.0  # s of silence after which a player is away
GRACE = 15.0  # s for which a player who is away keeps the seat from one who waits; in a study, for ever
MAX_PLAYERS = 64  # more than the pages that can be open


@dataclass
class _Place:
    page: object | None = None  # None while the player is away
    heard_at: float = -math.inf
    absence: asyncio.TimerHandle | None = None


class Seat:
    """A player is a name. They keep their place through a reload, and `player` is the one who has the seat."""

    def __init__(self, mission: Mission) -> None:
        self.player: str | None = None
        self._mission = mission
        self._queue: dict[str, _Place] = {}  # in order of arrival
        self._deadman: asyncio.TimerHandle | None = None

    @property
    def waiting(self) -> list[str]:
        """The players who are there and wait for the seat, in order."""
        return [name for name, place in self._queue.items() if name != self.player and place.page]

    def page_of(self, player: str | None) -> object | None:
        return self._queue[player].page if player in self._queue else None

    def identify(self, typed: str) -> str:
        """The name as it was first spelled. An exact match leads, since older results may hold two spellings."""
        known = [*(played.player for played in self._mission.snapshot().rounds), *self._queue]
        return typed if typed in known else next((name for name in known if _folded(name) == _folded(typed)), typed)

    def offer(self, page: object, player: str, stick: Stick | None, seen: float) -> None:
        """A page's input, which also keeps its player's place. `seen` is the loop's time of its latest picture.

        Timing the input from the picture covers a stall in either direction, and needs no clock in common.
        """
        if self.page_of(player) not in (None, page):
            return
        loop = asyncio.get_running_loop()
        if player not in self._mission.snapshot().finished:
            place = self._place_of(player)
            if place.absence:
                place.absence.cancel()
            place.page, place.heard_at, place.absence = page, loop.time(), loop.call_later(ABSENCE, self.away, page)
        self._pass_on_if_due(loop.time())
        if player == self.player:
            held = stick is not None and loop.time() < seen + DEADMAN
            self._steer(stick if held else None)
            self._deadman = loop.call_at(seen + DEADMAN, self._steer, None) if held else None

    def away(self, page: object) -> None:
        """The page is hidden, closed or silent. Its player keeps their place."""
        for name, place in self._queue.items():
            if place.page is page:
                place.page = None
                if name == self.player:
                    self._steer(None)

    def leave(self, page: object) -> None:
        """The page's player gives up their place."""
        self._queue = {name: place for name, place in self._queue.items() if place.page is not page}
        if self.player is not None and self.player not in self._queue:
            self._seat_next()

    def move_on(self) -> str | None:
        """Give the seat to the next player, and send its holder to the back. Returns why not."""
        if self.player is None or not self.waiting:
            return "nobody is waiting"
        self._queue[self.player] = self._queue.pop(self.player)
        self._seat_next()
        return None

    def clear(self) -> None:
        self._queue.clear()
        self._seat_next()

    def _place_of(self, player: str) -> _Place:
        if player not in self._queue and len(self._queue) >= MAX_PLAYERS:
            others = (name for name in self._queue if name != self.player)
            del self._queue[min(others, key=lambda name: self._queue[name].heard_at)]
        return self._queue.setdefault(player, _Place())

    def _pass_on_if_due(self, now: float) -> None:
        snapshot = self._mission.snapshot()
        if self.player in snapshot.finished:
            del self._queue[self.player]
            self._seat_next()
        elif self.player is None and self.waiting:
            self._seat_next()
        elif self.player and not snapshot.study and now > self._queue[self.player].heard_at + GRACE:
            self.move_on()

    def _seat_next(self) -> None:
        self.player = next(iter(self.waiting), None)
        self._steer(None)

    def _steer(self, stick: Stick | None) -> None:
        if self._deadman:
            self._deadman.cancel()
        self._mission.steer(self.player, stick, away=self.page_of(self.player) is None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
