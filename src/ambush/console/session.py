"""One page's WebSocket. The page polls and the server only answers, so nothing queues up for a slow page.

Each side sends its own clock and returns the other's last. So the page knows how old a picture can be, and the
server how old an input can be.
"""

import asyncio
import math
import unicodedata
from enum import IntEnum
from functools import partial
from typing import Annotated

from aiohttp import WSMsgType, web
from pydantic import AfterValidator, Field, ValidationError

from ambush.console.access import Role
from ambush.console.hub import Hub, Request
from ambush.console.limits import RateLimit
from ambush.console.views import Parts, encode
from ambush.console.wording import in_page_words
from ambush.scenario.fields import Model

MAX_MESSAGE = 512  # bytes
MESSAGE_RATE = 100  # a second; a page sends 30, and one more for each key
REQUEST_COST = 5  # messages that a button counts as
REQUEST_LIFE = 1.0  # s from the picture that the operator saw until a button's request is dropped
MAX_SILENCE = 30.0  # s
MAX_NAME = 32


class Close(IntEnum):
    """Why the server closed a socket. `static/link.js` has the words for each."""

    BAD_MESSAGE = 4400
    BAD_TOKEN = 4401
    ENDED = 4410  # and the mission with it
    TOO_FAST = 4429
    TOO_MANY_PAGES = 4503


def _tidy_name(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in unicodedata.normalize("NFC", name))
    return " ".join(printable.split())


_Axis = Annotated[float, Field(ge=-1, le=1)]


class Poll(Model):
    """The only message that a page sends."""

    clock: float  # the page's, in ms
    seen: float | None = None  # the server's clock in the last answer that the page has shown
    player: Annotated[str, Field(max_length=MAX_NAME), AfterValidator(_tidy_name)] = ""  # set to ask for the seat
    away: bool = False  # the page is being hidden
    stick: tuple[_Axis, _Axis] | None = None
    request: Request | None = None


class Session:
    """`drives` says which page it is. What the page may do follows from its token alone."""

    def __init__(self, hub: Hub, socket: web.WebSocketResponse, role: Role, drives: bool) -> None:
        self._hub, self._socket, self._role = hub, socket, role
        self._drives = drives or role == "driver"
        self._token = hub.access.tokens[role]
        self._limit = RateLimit(MESSAGE_RATE, MESSAGE_RATE)
        self._typed = self._player = ""  # the name that the page gives, and the player that it stands for
        self._sent: Parts = {}
        self._answered_at = -math.inf
        self._replies: dict[str, dict] = {}  # the last to each kind of request

    async def run(self) -> Close | None:
        """Answer polls until the page leaves. Returns the rule that it broke, if any."""
        try:
            while not self._socket.closed:
                if broken := await asyncio.wait_for(self._exchange(), MAX_SILENCE):
                    return broken
        except (asyncio.TimeoutError, ConnectionError):
            pass
        finally:
            self._hub.seat.away(self)
        return None

    async def _exchange(self) -> Close | None:
        message = await self._socket.receive()
        if self._token != self._hub.access.tokens[self._role]:
            return Close.BAD_TOKEN
        if not self._limit.allows():
            return Close.TOO_FAST
        if message.type is WSMsgType.PING:  # a proxy's
            await self._socket.pong(message.data)
        elif message.type is WSMsgType.BINARY:
            return Close.BAD_MESSAGE
        elif message.type is WSMsgType.TEXT:
            try:
                poll = Poll.model_validate_json(message.data, strict=True)
            except ValidationError:
                return Close.BAD_MESSAGE
            self._obey(poll)
            await self._socket.send_str(self._answer(poll))
            if poll.request and not self._limit.allows(REQUEST_COST):
                return Close.TOO_FAST
        return None

    def _obey(self, poll: Poll) -> None:
        hub = self._hub
        seen = poll.seen if poll.seen is not None and poll.seen <= self._answered_at else -math.inf
        typed = poll.player if self._drives and hub.mission.snapshot().view else ""
        if typed != self._typed:
            hub.seat.leave(self)
            self._typed, self._player = typed, typed and hub.seat.identify(typed)
        if poll.away:
            hub.seat.away(self)
        elif self._player:
            hub.seat.offer(self, self._player, poll.stick, seen)
        if poll.request:
            late = asyncio.get_running_loop().time() > seen + REQUEST_LIFE
            hub.request(self._role, poll.request, late, partial(self._set_reply, poll.request, poll.clock))

    def _set_reply(self, request: Request, clock: float, refusal: str | None) -> None:
        self._replies[request] = {"to": clock, "refusal": refusal and in_page_words(refusal)}

    def _answer(self, poll: Poll) -> str:
        self._answered_at = asyncio.get_running_loop().time()
        parts = self._view() | encode(role=self._role, seat=self._seat(), replies=self._replies)
        changed = "".join(f',"{name}":{part}' for name, part in parts.items() if self._sent.get(name) != part)
        self._sent = parts
        return f'{{"clock":{self._answered_at!r},"echo":{poll.clock!r}{changed}}}'

    def _view(self) -> Parts:
        hub, views = self._hub, self._hub.views
        if not self._drives:
            return views.operator | views.commands | hub.invitation
        kept_out = views.snapshot.study and hub.seat.page_of(hub.seat.player) is not self
        return (views.waiting if kept_out else views.driver) | (views.commands if self._role == "operator" else {})

    def _seat(self) -> dict:
        seat = self._hub.seat
        holder, waiting = seat.page_of(seat.player), seat.waiting
        if not self._drives:
            return {"player": seat.player, "away": holder is None, "waiting": waiting}
        return {
            "player": seat.player,
            "you": self._player,
            "mine": holder is self,
            "ahead": waiting.index(self._player) if self._player in waiting else len(waiting),
            "elsewhere": seat.page_of(self._player) not in (None, self),
            "ending": self._hub.views.ending(self._player),
        }
