"""What all open pages share: the mission, the driver's seat and the tokens."""

import asyncio
from collections.abc import Callable
from typing import Literal

import segno

from ambush.console.access import Access, Role
from ambush.console.mission import Command, Mission
from ambush.console.seat import Seat
from ambush.console.views import Parts, Views, encode

# next: pass the seat on. dismiss: give the drivers a new token, which ends the old one's pages.
Request = Command | Literal["next", "dismiss"]


class Hub:
    def __init__(self, mission: Mission, access: Access) -> None:
        self.mission, self.access = mission, access
        self.seat = Seat(mission)
        self.invitation = self._invite()
        self._views: Views | None = None
        self._tasks: set[asyncio.Task] = set()
        self._stops = 0
        self._busy = False

    @property
    def views(self) -> Views:
        snapshot = self.mission.snapshot()
        if self._views is None or self._views.snapshot is not snapshot:
            self._views = Views(snapshot, self._views)
        return self._views

    def request(self, role: Role, name: Request, late: bool, reply: Callable[[str | None], None]) -> None:
        """Carry out a page's request in the background, and then `reply` with why not, or None.

        A stop is obeyed from anyone, however late, and waits for nothing.
        """
        if name != "stop" and role != "operator":
            reply("only the operator may do that")
        elif name != "stop" and late:
            reply("it came too late, over a slow link")
        else:
            task = asyncio.create_task(self._carry_out_and_reply(name, reply))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _carry_out_and_reply(self, name: Request, reply: Callable[[str | None], None]) -> None:
        try:
            reply(await self._carry_out(name))
        except OSError as error:  # such as a full disk
            reply(str(error))

    async def _carry_out(self, name: Request) -> str | None:
        if name == "dismiss":
            self.access.renew("driver")
            self.invitation = self._invite()
            self.seat.clear()
            return None
        if name == "next":
            refusal = self.seat.move_on()
            under_way = self.mission.snapshot().under_way  # it was the last player's round
            return refusal or (await self._carry_out("reset") if under_way else None)
        if name == "stop":
            self._stops += 1
            return await self.mission.command("stop")
        if why_not := self.mission.snapshot().refusals.get(name, "this mission has no such command"):
            return why_not
        if self._busy:
            return "another command is under way"
        stops, self._busy = self._stops, True
        try:
            refusal = await self.mission.command(name)
            if self._stops != stops:  # the stop may have overtaken this command, and must have the last word
                await self.mission.command("stop")
            return refusal
        finally:
            self._busy = False

    def _invite(self) -> Parts:
        link = self.access.link("driver")
        code = segno.make(link, micro=False).svg_data_uri(light="white", omitsize=True)
        return encode(invitation={"link": link, "code": code, "localOnly": self.access.local_only})
