"""The server's rules, as a client that is not one of our pages meets them."""

import asyncio
import http.client
import json
import socket
from contextlib import ExitStack
from functools import wraps
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest
from console_testing import wait_for

from ambush.console import limits, server
from ambush.console.access import Access
from ambush.console.background import Background
from ambush.console.mission import Problem, Round
from ambush.console.session import Close

LOG = Path(__file__).parents[1] / "samples" / "episode-v1.jsonl"


class Client:
    def __init__(self, socket):
        self.socket, self.parts, self.heard = socket, {}, ""

    async def send(self, **fields):
        await self.socket.send_json({"clock": 1.0, "seen": self.parts.get("clock"), **fields})

    async def poll(self, **fields):
        await self.send(**fields)
        text = await self.socket.receive_str()
        self.heard += text.partition(",")[2]  # without the clock, whose digits could pass for a secret
        self.parts |= json.loads(text)
        return self.parts

    async def ask(self, request, **fields):
        """The refusal, or None."""
        await self.poll(request=request, **fields)
        while request not in (await self.poll())["replies"]:
            await asyncio.sleep(0.02)
        return self.parts["replies"][request]["refusal"]

    async def closing_code(self):
        async for _ in self.socket:
            pass
        return self.socket.close_code


def with_clients(test):
    """Runs a coroutine. `mission.connect(role)` gives it a client."""

    @wraps(test)
    def run(mission, **cases):
        async def main():
            async with aiohttp.ClientSession() as session:

                async def connect(role, path="socket", token=None, origin=mission.access.url):
                    protocols = [server.PROTOCOL, token or mission.access.tokens[role]]
                    url = f"{mission.access.url}/{path}"
                    return Client(await session.ws_connect(url, protocols=protocols, origin=origin))

                mission.connect = connect
                await asyncio.wait_for(test(mission, **cases), 60)

        asyncio.run(main())

    return run


def get(mission, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(mission.access.url).netloc)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        return response.status


def test_it_listens_on_loopback_and_each_start_has_new_tokens(mission):
    assert urlsplit(mission.access.url).hostname == "127.0.0.1"
    with pytest.raises(ConnectionRefusedError):  # it would accept this if it listened on every address
        socket.create_connection(("127.0.0.2", urlsplit(mission.access.url).port))
    tokens = {*mission.access.tokens.values(), *Access("127.0.0.1", 1).tokens.values()}
    assert [len(token) for token in tokens] == [22] * 4


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:9"}, 200),  # through an SSH tunnel
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "rebound.example@127.0.0.1"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin_are_checked(mission, headers, status):
    assert get(mission, "/", **headers) == status


def test_behind_a_proxy_its_address_is_known_and_printed():
    access = Access("127.0.0.1", 8642, "https://lab.example/ambush/")
    assert access.link("driver") == f"https://lab.example/ambush/drive#{access.tokens['driver']}"
    assert access.knows_host("lab.example", "127.0.0.1")
    assert access.knows_origin("https://lab.example", "127.0.0.1:8642")
    assert not access.knows_origin("http://lab.example", "127.0.0.1:8642")


@pytest.mark.parametrize("path", ["/static/../server.py", "/static/..%2Fserver.py", "/static/replay.template"])
def test_only_the_pages_are_served(mission, path):
    assert get(mission, path) == 404


@pytest.mark.parametrize("origin", [None, "http://other.example"])
@with_clients
async def test_a_socket_needs_our_origin_even_with_the_token(mission, origin):
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        await mission.connect("operator", origin=origin)


@with_clients
async def test_a_wrong_token_is_told_nothing(mission):
    client = await mission.connect("operator", token=mission.access.tokens["operator"][:-1])
    await client.send(request="stop")
    assert (await client.socket.receive()).data == Close.BAD_TOKEN
    assert mission.commands == []


@with_clients
async def test_a_driver_can_stop_and_nothing_else(mission):
    driver = await mission.connect("driver")
    await driver.poll()
    for request in ("start", "home", "reset", "next", "dismiss"):
        assert await driver.ask(request) == "only the operator may do that"
    assert await driver.ask("stop") is None
    assert mission.commands == ["stop"]


@with_clients
async def test_a_driver_hears_nothing_of_a_hidden_pursuer_or_the_plan(mission):
    mission.change(reason="p1 is at 5.321", problems=(Problem("p1 is at 5.321", ""),), stale=frozenset({"p1"}))
    operator, driver = await mission.connect("operator"), await mission.connect("driver", path="socket")
    await operator.poll()
    assert (await driver.poll())["frame"] == {"t": 1.5, "poses": [[1, 5, None], None, [1, 3, None]]}
    for secret in ("5.321", "4.567", "1.234", '"roles"', "invitation"):
        assert secret in operator.heard
        assert secret not in driver.heard
    assert mission.access.tokens["operator"] not in operator.heard + driver.heard

    mission.change(view="global")
    assert (await driver.poll())["plan"]["roles"] == ["attacker", "hider"]
    assert driver.parts["frame"]["poses"][1] == [5.321, 3, None]


def test_only_the_operator_gets_a_replay(mission):
    mission.change(rounds=(Round(1, "captured", 1.0, LOG), Round(2, "captured", 1.0, LOG.with_name("gone"))))
    operator, driver = ({"Authorization": f"Bearer {mission.access.tokens[role]}"} for role in ("operator", "driver"))
    assert [get(mission, "/rounds/1", **headers) for headers in (operator, driver, {})] == [200, 403, 403]
    assert [get(mission, f"/rounds/{number}", **operator) for number in (2, 3)] == [404, 404]


@pytest.mark.parametrize("shift", [-500, 500])  # an old picture's time, and one that was never sent
@with_clients
async def test_late_input_is_dropped_but_a_late_stop_is_obeyed(mission, shift):
    page = await mission.connect("operator", path="socket?drive")
    seen = (await page.poll())["clock"] + shift
    await page.poll(player="Ada", stick=[1, 0], seen=seen)
    assert mission.steering[-1] == ("Ada", None)
    assert "too late" in await page.ask("start", seen=seen)
    assert await page.ask("stop", seen=seen) is None
    assert mission.commands == ["stop"]


@with_clients
async def test_a_stop_has_the_last_word_over_a_slow_start(mission):
    mission.delay = 0.5
    operator, driver = await mission.connect("operator"), await mission.connect("driver")
    await operator.poll()
    await operator.poll(request="start")
    await driver.ask("stop")
    await asyncio.to_thread(wait_for, lambda: "start" in mission.commands and mission.commands[-1] == "stop", 10)


@with_clients
async def test_dismissing_the_driver_ends_their_link(mission):
    operator, driver = await mission.connect("operator"), await mission.connect("driver")
    old = mission.access.tokens["driver"]
    await driver.poll(player="Ada")
    await operator.poll()
    await operator.ask("dismiss")
    assert mission.steering[-1] == (None, None)
    await driver.send(player="Ada")
    assert await driver.closing_code() == Close.BAD_TOKEN
    assert await (await mission.connect("driver", token=old)).closing_code() == Close.BAD_TOKEN
    assert operator.parts["invitation"]["link"] == mission.access.link("driver")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('{"clock": 1, "player": "A", "stick": [2, 0]}', Close.BAD_MESSAGE),
        ('{"clock": 1, "player": "A", "stick": [NaN, 0]}', Close.BAD_MESSAGE),
        ('{"clock": 1e999}', Close.BAD_MESSAGE),
        (f'{{"clock": 1, "player": "{"A" * 33}"}}', Close.BAD_MESSAGE),
        ("[" * 400, Close.BAD_MESSAGE),
        ('{"clock": 1}' + " " * 600, aiohttp.WSCloseCode.MESSAGE_TOO_BIG),
    ],
    ids=["too far", "NaN", "infinite", "long name", "nested", "too big"],
)
@with_clients
async def test_a_bad_message_closes_the_socket_and_lets_go(mission, text, code):
    driver = await mission.connect("driver")
    await driver.poll(player="Ada")
    await driver.socket.send_str(text)
    assert (await driver.socket.receive()).data == code
    await asyncio.to_thread(wait_for, lambda: mission.away)
    assert all(stick is None for _, stick in mission.steering)


@with_clients
async def test_a_flood_is_cut_off_and_the_operator_can_still_stop(mission):
    flooder, operator = await mission.connect("driver"), await mission.connect("operator")
    for _ in range(400):
        await flooder.send()
    assert await operator.ask("stop") is None
    assert await flooder.closing_code() == Close.TOO_FAST


@with_clients
async def test_drivers_cannot_use_up_the_operators_pages(mission):
    drivers = [await mission.connect("driver") for _ in range(server.MAX_PAGES + 1)]
    assert await drivers[-1].closing_code() == Close.TOO_MANY_PAGES
    assert (await (await mission.connect("operator")).poll())["role"] == "operator"


def test_one_address_cannot_use_up_the_connections_or_the_requests(mission, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONNECTIONS_PER_ADDRESS", 3)
    monkeypatch.setattr(server, "REQUEST_BURST", 2)
    monkeypatch.setattr(server, "REQUEST_RATE", 0.001)
    address = ("127.0.0.1", urlsplit(mission.access.url).port)
    with ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection(address, 10, ("127.0.0.2", 0))) for _ in range(4)]
        assert idle[-1].recv(1) == b""
        assert [get(mission, "/") for _ in range(3)] == [200, 200, 429]


def test_at_its_end_the_server_says_why_and_waits_for_the_page_to_agree(unserved):
    serving = server.Server(unserved, port=0)
    background, access = Background(serving.serve), serving.access

    async def main():
        async with aiohttp.ClientSession() as session:
            keys = {"protocols": [server.PROTOCOL, access.tokens["operator"]], "origin": access.url, "autoclose": False}
            page = Client(await session.ws_connect(f"{access.url}/socket", **keys))
            await page.poll()
            ending = asyncio.ensure_future(asyncio.to_thread(background.close))
            assert (await page.socket.receive()).data == Close.ENDED
            assert not (await asyncio.wait([ending], timeout=0.3))[0]
            await page.socket.close()
            await ending

    asyncio.run(main())


@with_clients
async def test_the_missions_refusal_is_the_reply_in_the_words_of_the_page(mission):
    mission.change(refusals={"start": "the mission is over; call ambush/reset"})
    operator = await mission.connect("operator")
    await operator.poll()
    assert (await operator.ask("start"), mission.commands) == ("the mission is over; press Reset", [])


@with_clients
async def test_in_a_study_a_waiting_player_hears_nothing_of_the_trial_or_its_results(mission):
    played = Round(1, "captured", 7.77, None, "Ada", "global", 1.6, survived=7.77)
    mission.change(study=True, view="global", player="Ada", note="Round 2 of 6", rounds=(played,))
    ada, bo = await mission.connect("driver"), await mission.connect("driver")
    await ada.poll(player="ADA")
    await bo.poll(player="Bo")
    for secret in ("5.321", "4.567", "7.77", "Round 2", "global"):
        assert secret in ada.heard
        assert secret not in bo.heard
