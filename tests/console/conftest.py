import asyncio
import dataclasses
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from ambush.console import server, session
from ambush.console.background import Background
from ambush.console.mission import Phase, Snapshot
from ambush.team import Order, Plan, Role, WorldState

sys.path.insert(0, str(Path(__file__).parent))
from console_testing import CHROMIUM, Browser


class StillMission:
    """A mission that stands still and notes what it is told. The evader sees p0; p1 hides behind the block."""

    def __init__(self, scenario):
        state = WorldState(1.5, np.array([[1.0, 5.0], [5.321, 3.0]]), np.array([[1.0, 3.0]]))
        orders = (Order(Role.ATTACKER, (1.234, 4.0)), Order(Role.HIDER, (4.567, 4.5)))
        plan = Plan(0.0, orders, gates=(((0.0, 2.0), (2.0, 2.0)),))
        self._snapshot = Snapshot(
            scenario, Phase.WAITING, state, plan, "evader", {"start": "", "reset": ""}, hardware=True
        )
        self.commands, self.steering, self.delay = [], [(None, None)], 0.0
        self.away = True

    @property
    def stick(self):
        return self.steering[-1][1]

    def change(self, **changes):
        self._snapshot = dataclasses.replace(self._snapshot, **changes)

    def snapshot(self):
        return self._snapshot

    async def command(self, name):
        await asyncio.sleep(0 if name == "stop" else self.delay)
        self.commands.append(name)

    def steer(self, player, stick, away):
        self.away = away
        self.steering.append((player, stick))


@pytest.fixture
def unserved(arena, monkeypatch):
    # On a busy computer, a request may be late and a page slow to agree to a close.
    monkeypatch.setattr(session, "REQUEST_LIFE", 100)
    monkeypatch.setattr(server, "_CLOSING", 20)
    return StillMission(arena())


@pytest.fixture
def mission(unserved):
    """A `StillMission` that is being served, with the server's `access`."""
    mission = unserved
    serving = server.Server(mission, port=0)
    mission.access = serving.access
    with closing(Background(serving.serve)):
        yield mission


@pytest.fixture(scope="module")
def chromium():
    if CHROMIUM is None:
        pytest.skip("needs chromium on the PATH")
    with closing(Browser()) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    chromium.errors.clear()
    chromium.requests.clear()
    yield chromium
    chromium.close_pages()
    assert chromium.errors == []
