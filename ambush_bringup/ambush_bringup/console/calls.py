"""The mission's Trigger services, called from the console's event loop."""

import asyncio
import time
from typing import get_args

from rclpy.node import Node
from std_srvs.srv import Trigger

from ambush.console.mission import Command

PATIENCE = 3.0  # s
_LOOK_AGAIN = 0.01  # s


class Calls:
    def __init__(self, node: Node) -> None:
        self._clients = {name: node.create_client(Trigger, f"ambush/{name}") for name in get_args(Command)}

    def send_stop(self) -> None:
        """Without waiting for the answer."""
        self._clients["stop"].call_async(Trigger.Request())

    async def call(self, name: Command) -> str | None:
        """Returns why not, if the mission refuses or does not answer."""
        client = self._clients[name]
        if not client.service_is_ready():  # a start must never be kept for later
            return "the mission node is not there"
        answer, deadline = client.call_async(Trigger.Request()), time.monotonic() + PATIENCE
        while not answer.done() and time.monotonic() < deadline:
            await asyncio.sleep(_LOOK_AGAIN)
        if answer.done():
            return None if answer.result().success else answer.result().message
        client.remove_pending_request(answer)
        if name != "stop":  # a mission that was only held up would still obey, with the operator no longer expecting it
            await self.call("stop")
        return "the mission node does not answer"
