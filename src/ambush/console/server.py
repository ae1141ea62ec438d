"""The console's HTTP server: the static pages, their WebSocket, and the rounds' replays."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from aiohttp import WSCloseCode, web

from ambush.console.access import DEFAULT_HOST, DEFAULT_PORT, Access, AccessFile, Role, listen
from ambush.console.hub import Hub
from ambush.console.limits import RateLimit, accept_connections
from ambush.console.mission import Mission
from ambush.console.replay import STATIC, replay_page
from ambush.console.session import MAX_MESSAGE, Close, Session
from ambush.scenario import InputError
from ambush.sim.log import read_log

MAX_PAGES = 16  # for each token, so that drivers cannot shut the operator out
REQUEST_RATE, REQUEST_BURST = 50, 300  # HTTP requests from one address: a second, and at once
PROTOCOL = "ambush.v1"
_CLOSING = 1.0  # s that a client has to agree to a close
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}

# aiohttp logs a traceback for each request that is not HTTP, which would let any client flood the terminal.
_LOG = logging.getLogger(__name__)
_LOG.addFilter(lambda record: not (record.exc_info and hasattr(record.exc_info[1], "code")))


class Server:
    """Listens from the moment that it is made, and answers while `serve` runs."""

    def __init__(
        self,
        mission: Mission,
        host: str = DEFAULT_HOST,
        port: int = DEFAULT_PORT,
        url: str = "",
        keep: AccessFile | None = None,
    ) -> None:
        self._listener = listen(host, port or (keep.port if keep else 0))
        self.access = Access(host, self._listener.getsockname()[1], url, keep)
        self.ends_with_mission = True  # what the pages are told when `serve` ends
        self._conversations: dict[asyncio.Task, asyncio.Task] = {}  # each page's session, and the handler behind it
        self._hub = Hub(mission, self.access)
        self._files = {path.name: path.read_bytes() for path in STATIC.iterdir() if path.suffix in _TYPES}
        self._pages: Counter[str] = Counter()  # open ones, by token
        self._limit_of = lru_cache(maxsize=1024)(lambda _address: RateLimit(REQUEST_RATE, REQUEST_BURST))
        self._replaying = asyncio.Lock()

    async def serve(self) -> None:
        """Until it is cancelled, which releases the deadman."""
        app = web.Application(middlewares=[self._screen], client_max_size=MAX_MESSAGE)
        app.router.add_get("/", self._file)
        app.router.add_get("/drive", self._file)
        app.router.add_get("/static/{name}", self._file)
        app.router.add_get("/socket", self._socket)
        app.router.add_get(r"/rounds/{number:\d{1,9}}", self._replay)
        runner = web.AppRunner(
            app, access_log=None, logger=_LOG, keepalive_timeout=15, lingering_time=0, shutdown_timeout=0.1
        )
        await runner.setup()
        assert runner.server is not None
        try:
            await accept_connections(self._listener, runner.server)
        finally:
            self._listener.close()
            await self._end_conversations()
            await runner.cleanup()

    async def _end_conversations(self) -> None:
        """Each handler closes its own socket. From another task, aiohttp would cut it before the page has read why."""
        handlers = list(self._conversations.values())
        while self._conversations:  # before Python 3.12, `wait_for` may swallow a cancellation
            for session in self._conversations:
                session.cancel()
            await asyncio.sleep(0.01)
        self._hub.seat.clear()
        await asyncio.gather(*handlers, return_exceptions=True)

    @web.middleware
    async def _screen(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        """Every request passes here first."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self._limit_of(request.remote).allows():
            return _refusal(429, "Too many requests.")
        if not self.access.knows_host(host, request.get_extra_info("sockname", [""])[0]):
            return _refusal(403, "The console does not answer to this host name. Open the link that it printed.")
        if (origin is not None or request.path == "/socket") and not self.access.knows_origin(origin or "", host):
            return _refusal(403, "Only the console's own pages may ask this.")
        try:
            return await handler(request)
        except web.HTTPException as error:
            return _refusal(error.status, error.reason)

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info.get("name") or ("driver.html" if request.path == "/drive" else "operator.html")
        if name not in self._files:
            raise web.HTTPNotFound
        kind = _TYPES[Path(name).suffix]
        return web.Response(body=self._files[name], content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        """The token comes as a second subprotocol, which is the only header that a page can set."""
        token = request.headers.get("Sec-WebSocket-Protocol", "").rpartition(",")[2].strip()
        socket = web.WebSocketResponse(
            protocols=[PROTOCOL], max_msg_size=MAX_MESSAGE, compress=False, autoping=False, timeout=_CLOSING
        )
        if not request.headers.get("Sec-WebSocket-Protocol", "").startswith(f"{PROTOCOL},"):
            raise web.HTTPBadRequest
        with suppress(ConnectionError):
            await socket.prepare(request)  # even to refuse it, for a page cannot read why a handshake failed
            role = self.access.role_of(token)
            broken = await self._converse(socket, role, token, "drive" in request.query) if role else Close.BAD_TOKEN
            await _close(socket, broken or WSCloseCode.OK)
        if request.transport:  # or it would wait for ever to send to a client that does not read
            request.transport.abort()
        return socket

    async def _converse(self, socket: web.WebSocketResponse, role: Role, token: str, drives: bool) -> int | None:
        """Returns the code with which to close the socket."""
        if self._pages[token] >= MAX_PAGES:
            return Close.TOO_MANY_PAGES
        session, handler = asyncio.create_task(Session(self._hub, socket, role, drives).run()), asyncio.current_task()
        assert handler is not None
        self._pages[token] += 1
        self._conversations[session] = handler
        try:
            await asyncio.wait([session])
        finally:
            session.cancel()
            self._pages[token] -= 1
            del self._conversations[session]
        if session.cancelled():
            return Close.ENDED if self.ends_with_mission else WSCloseCode.SERVICE_RESTART
        return session.result()

    async def _replay(self, request: web.Request) -> web.Response:
        if self.access.role_of(request.headers.get("Authorization", "").removeprefix("Bearer ")) != "operator":
            return _refusal(403, "Only the operator may see a replay.")
        rounds = {played.number: played for played in self._hub.mission.snapshot().rounds}
        if not (played := rounds.get(int(request.match_info["number"]))) or not (log := played.log):
            return _refusal(404, "That round has no log.")
        try:
            async with self._replaying:  # one at a time, and beside the event loop
                page = await asyncio.to_thread(lambda: replay_page(read_log(log), played))
        except InputError as error:
            return _refusal(404, str(error))
        return web.Response(text=page, content_type="text/html", headers=_HEADERS)


async def _close(socket: web.WebSocketResponse, code: int) -> None:
    with suppress(asyncio.TimeoutError, ConnectionError):
        await asyncio.wait_for(socket.close(code=code), _CLOSING)


def _refusal(status: int, text: str) -> web.Response:
    response = web.Response(status=status, text=text, headers=_HEADERS)
    response.force_close()
    return response
