"""Advice in sentences, as a table and as JSON."""

from __future__ import annotations

import math
from typing import Any

from ambush.advice.advisor import Advice, Progress, TeamRecord
from ambush.advice.question import Question
from ambush.bench import Estimate
from ambush.scenario import Pursuer

HEADINGS = ("Pursuers", "Verdict", "Episodes", "Captured", "Rate (95% interval)", "Mean time (s)")


def setting(question: Question) -> str:
    """What is being asked, with every default spelled out."""
    scenario = question.scenario
    kinds = dict.fromkeys(
        f"{p.base or p.model}, {p.speed:g} m/s, reaching {p.capture_radius:g} m{_senses(p)}" for p in scenario.pursuers
    )
    views = {"global": "sees everything", "sight": "sees {:g} m along clear lines"}
    evaders = (
        f"an evader of radius {e.radius:g} m that does {e.speed:g} m/s and {views[e.view].format(e.sight)}"
        for e in scenario.evaders
    )
    return (
        f"How many pursuers ({'; '.join(kinds)}) capture {' and '.join(evaders)}, "
        f"within {scenario.time_limit:g} s, in {100 * question.rate:g}% of episodes?"
    )


def _senses(pursuer: Pursuer) -> str:
    if pursuer.lidar:
        return f", with a lidar of {pursuer.lidar.range:g} m"
    return f", seeing {pursuer.sight:g} m" if pursuer.sight else ", always knowing where the evader is"


def answer(advice: Advice) -> list[str]:
    """The answer's sentences, the main one first."""
    team, least = advice.shown, advice.least
    if least:
        lines = [f"{team.size} {'pursuer is' if team.size == 1 else 'pursuers are'} enough: {_evidence(team)}."]
        lines.append(f"Expect a capture after {_seconds(team.time)} s.")
        lines += [f"{less.size} will not do: {_evidence(less)}." for less in advice.teams if less.size == team.size - 1]
    else:
        lines = [f"No team of up to {team.size} will do: the largest {_evidence(team)}."]
        lines.append("Try a longer --time-limit, a larger --max-pursuers, or faster pursuers.")
    lines += [
        f"The verdict on {near.size} is in doubt: its rate is too near the wanted one for the budget (--episodes)."
        for near in advice.teams
        if near.verdict and not near.verdict.sure and team.size - 1 <= near.size <= team.size
    ]
    if touched := sum(outcome.collisions > 0 for outcome in team.outcomes):
        lines.append(f"Robots touched a wall or each other in {touched} of its episodes.")
    starts = ", ".join(f"{p.name} ({p.start[0]:g}, {p.start[1]:g})" for p in team.scenario.pursuers if p.start)
    return [*lines, *([f"Start at: {starts}."] if least else [])]


def progress(team: TeamRecord) -> str:
    return f"team of {team.size}: {_verdict(team)}; captured in {team.captures} of {len(team.outcomes)}"


def so_far(progress: Progress) -> str:
    """The best answer yet, and the time until the verdict on the team that is playing."""
    best, team = progress.best, progress.team
    answer = f"a team of {best.size}, which {_evidence(best)}" if best else "none yet"
    record = "" if best is team else f" ({team.captures} of {len(team.outcomes)})"
    left = f"about {_duration(progress.seconds_left)}, at most {_duration(progress.most_seconds_left)}"
    return f"best so far: {answer}; time left for the team of {team.size}{record}: {left}"


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def row(team: TeamRecord) -> tuple[str, ...]:
    """The cells under `HEADINGS`."""
    counts = (str(len(team.outcomes)), str(team.captures))
    return (str(team.size), _verdict(team), *counts, _percent(team.rate), _seconds(team.time))


def as_json(advice: Advice) -> dict[str, Any]:
    """`pursuers` is the least team's size, or None. The figures beside it are those of `advice.shown`."""
    question = advice.question
    return {
        "scenario": question.scenario.source,
        **_figures(advice.shown),
        "pursuers": advice.least.size if advice.least else None,
        "starts": [pursuer.start for pursuer in advice.shown.scenario.pursuers],
        "wanted_rate": question.rate,
        "time_limit": question.scenario.time_limit,
        "planner": question.planner,
        "teams": [_figures(team) for team in advice.teams],
    }


def _figures(team: TeamRecord) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "pursuers": team.size,
        "enough": team.verdict.enough if team.verdict else None,
        "sure": bool(team.verdict and team.verdict.sure),
        "episodes": len(team.outcomes),
        "captures": team.captures,
    }
    for name, estimate in (("capture_rate", team.rate), ("time", team.time)):
        for end, value in zip(("", "_low", "_high"), estimate, strict=True):
            figures[name + end] = None if math.isnan(value) else round(max(value, 0.0), 4)
    return figures


def _verdict(team: TeamRecord) -> str:
    if team.verdict is None:
        return "only probed"
    return ("" if team.verdict.sure else "probably ") + ("enough" if team.verdict.enough else "too few")


def _evidence(team: TeamRecord) -> str:
    return f"captured in {team.captures} of {len(team.outcomes)} episodes, a rate of {_percent(team.rate)}"


def _percent(rate: Estimate) -> str:
    return f"{rate.value:.0%} ({math.floor(100 * rate.low)} to {math.ceil(100 * rate.high)}%)"


def _seconds(time: Estimate) -> str:
    return f"{time.value:.1f}" + (f" \u00b1 {time.high - time.value:.1f}" if time.high > time.value else "")
