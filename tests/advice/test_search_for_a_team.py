"""The statistics and the order of play, with episodes whose results are dictated."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from ambush.advice import Question, advise, advisor, wording
from ambush.advice.episodes import Outcome
from ambush.advice.verdict import Verdict, verdict_on


@pytest.mark.parametrize(
    ("misses", "played", "verdict"),
    [
        ((), 44, None),
        ((), 100, Verdict(True, 45, True)),
        ((0,), 100, Verdict(True, 77, True)),
        ((0, 1), 100, Verdict(False, 2, True)),
        ((10, 30, 50, 70, 90), 100, Verdict(True, 100, False)),
        ((10, 30, 50, 70, 80, 90), 100, Verdict(False, 91, False)),
    ],
)
def test_a_verdict_comes_as_soon_as_the_record_allows(misses, played, verdict):
    assert verdict_on((k not in misses for k in range(played)), 0.95, 100) == verdict


@pytest.mark.parametrize(("true_rate", "low", "high"), [(0.8, 0, 0.005), (0.9, 0.02, 0.1), (0.98, 0.94, 1)])
def test_teams_pass_as_often_as_the_docs_say(true_rate, low, high):
    records = np.random.default_rng(0).random((1000, 100)) < true_rate
    assert low <= np.mean([verdict_on(record.tolist(), 0.95, 100).enough for record in records]) <= high


@pytest.fixture
def ask(arena, tmp_path, monkeypatch):
    """Gives the advice, and the (size, seed) of each episode played, if `captures(size, seed)` decides them."""

    def run(captures, on_progress=None, **keys):
        played = []

        def play(request):
            played.append((len(request.scenario.pursuers), request.seed))
            names = dict(zip(("scenario", "engine", "planner", "seed"), request.key, strict=True))
            return Outcome(**names, captured=captures(*played[-1]), time=5, collisions=0, places=[(1, 1)])

        monkeypatch.setattr(advisor, "play", play)
        return advise(Question(arena(), **keys), tmp_path / "journal.jsonl", on_progress=on_progress), played

    return run


@pytest.mark.parametrize("needed", [1, 2, 3, 4, 7])
def test_the_least_team_is_found_and_only_it_plays_many_episodes(ask, needed):
    advice, played = ask(lambda size, seed: size >= needed)
    assert advice.least.size == needed
    assert sum(size == needed for size, _ in played) == 45
    assert len(played) == len(set(played)) <= 45 + 12
    assert needed == 1 or (needed - 1, 1) in played


def test_an_unlucky_probe_does_not_hide_a_smaller_team(ask):
    advice, _ = ask(lambda size, seed: size >= 2 and (size, seed) != (3, 4))
    assert [(team.size, team.enough) for team in advice.teams] == [(1, False), (2, True), (3, True)]


def test_a_lucky_probe_is_not_believed(ask):
    advice, _ = ask(lambda size, seed: size >= 4 or (size >= 2 and seed < 10))
    assert advice.least.size == 4


def test_it_shows_the_best_answer_so_far_and_the_time_left(ask, monkeypatch):
    monkeypatch.setattr(advisor, "time", SimpleNamespace(monotonic=count(step=50).__next__))  # s for each episode
    lines = []
    ask(lambda size, seed: size >= 3, lambda progress: lines.append(wording.so_far(progress)))
    assert "a team of 3, which captured in 5 of 5" in lines[4]
    assert lines[4].endswith("time left for the team of 3: about 33 min, at most 79 min")  # 40 and 95 episodes
    assert "a team of 3, which captured in 6 of 6" in lines[6]
    assert lines[6].endswith("time left for the team of 2 (0 of 1): about 50 s, at most 82 min")


def test_no_team_may_do(ask):
    advice, played = ask(lambda size, seed: False, most_pursuers=4)
    assert (advice.least, advice.shown.size, len(played)) == (None, 4, 4)
    assert wording.as_json(advice)["pursuers"] is None
    assert wording.answer(advice)[0].startswith("No team of up to 4 will do")


def test_a_verdict_that_the_budget_forced_is_called_doubtful(ask):
    advice, _ = ask(lambda size, seed: size >= 2, most_episodes=10)
    assert "The verdict on 2 is in doubt" in " ".join(wording.answer(advice))


@pytest.mark.parametrize(("time_limit", "asked", "budget"), [(180, None, 100), (240, None, 50), (240, 120, 120)])
def test_long_episodes_halve_the_default_budget(arena, time_limit, asked, budget):
    assert len(Question(arena(time_limit=time_limit), most_episodes=asked).seeds) == budget


def test_it_resumes_where_it_was_stopped(ask):
    def interrupted(size, seed):
        if seed == 20:
            raise KeyboardInterrupt
        return size >= 3

    with pytest.raises(KeyboardInterrupt):
        ask(interrupted)
    advice, played = ask(lambda size, seed: size >= 3)
    assert (advice.least.size, played) == (3, [(3, seed) for seed in range(20, 45)])
    assert ask(None) == (advice, [])
    assert ask(lambda size, seed: size >= 3, planner="chase")[1][0] == (3, 0)


def test_captures_that_finish_first_do_not_decide(ask, monkeypatch):
    def captures_first(play, requests, **_):
        yield from sorted(map(play, requests), key=lambda outcome: not outcome.captured)

    monkeypatch.setattr(advisor, "parallel_map", captures_first)
    assert ask(lambda size, seed: size >= 4 or seed % 5 != 4)[0].least.size == 4
