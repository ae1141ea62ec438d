"""The seat and its queue, on a clock that the test moves."""

import asyncio

import pytest

from ambush.console.mission import Round
from ambush.console.seat import ABSENCE, GRACE, MAX_PLAYERS, Seat


@pytest.fixture
def play(unserved):
    """Runs `script(seat, wait)`. A page is any object, and `offer` takes only a page and a name."""

    class Loop(asyncio.SelectorEventLoop):
        now = 0.0

        def time(self):
            return self.now

    def run(script):
        loop = Loop()

        async def wait(seconds):
            loop.now += seconds
            for _ in range(2):  # the timers that are due run in between
                await asyncio.sleep(0)

        try:
            loop.run_until_complete(script(Seat(unserved), wait))
        finally:
            loop.close()

    return run


def arrive(seat, *names):
    for name in names:
        seat.offer(name, name, None, 0.0)


def test_a_stick_runs_out_by_the_age_of_its_picture_and_not_by_its_arrival(play, unserved):
    async def script(seat, wait):
        seat.offer("page", "Ada", (1, 0), seen=-0.1)
        assert unserved.stick == (1, 0)
        await wait(0.11)
        assert (unserved.stick, unserved.away) == (None, False)
        await wait(ABSENCE)
        assert (seat.player, unserved.away) == ("Ada", True)

    play(script)


@pytest.mark.parametrize(("study", "holder"), [(True, "Ada"), (False, "Bo")])
def test_a_player_keeps_the_seat_through_a_reload_and_in_a_study_however_long(play, unserved, study, holder):
    async def script(seat, wait):
        unserved.change(study=study)
        arrive(seat, "Ada", "Bo")
        seat.away("Ada")
        assert unserved.away
        arrive(seat, "Bo")
        seat.offer("reloaded", "Ada", None, 0.0)
        assert (seat.page_of(seat.player), unserved.away) == ("reloaded", False)
        await wait(GRACE + 1)
        arrive(seat, "Bo")
        assert seat.player == holder

    play(script)


def test_the_seat_passes_in_order_to_those_who_are_there(play, unserved):
    async def script(seat, _wait):
        arrive(seat, "Ada", "Bo", "Cy", "Di")
        seat.away("Bo")
        assert seat.move_on() is None
        arrive(seat, "Bo")
        assert (seat.player, seat.waiting) == ("Cy", ["Bo", "Di", "Ada"])
        unserved.change(finished=frozenset({"Cy"}))
        arrive(seat, "Cy", "Cy")
        seat.leave("Bo")
        assert (seat.player, seat.waiting) == ("Di", ["Ada"])

    play(script)


def test_one_person_is_one_player_on_one_page(play, unserved):
    async def script(seat, _wait):
        unserved.change(rounds=tuple(Round(1, "captured", 1.0, player=name) for name in ("Ann", "Jo", "jo")))
        arrive(seat, "Strauß")
        typed = ("ann", "\uff21nn", "STRAUSS", "jo", "JO", "Bo")
        assert [seat.identify(name) for name in typed] == ["Ann", "Ann", "Strauß", "jo", "Jo", "Bo"]
        seat.offer("another page", "Strauß", (1, 0), 0.0)
        assert unserved.stick is None

    play(script)


def test_a_full_queue_forgets_whoever_has_been_away_longest(play, unserved):
    async def script(seat, wait):
        unserved.change(study=True)
        for number in range(MAX_PLAYERS + 1):
            arrive(seat, str(number))
            await wait(2 * ABSENCE)
        arrive(seat, "1", "3")
        assert (seat.player, seat.waiting) == ("0", ["3", "1"])

    play(script)
