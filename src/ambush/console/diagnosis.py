"""From all that a graph's nodes complain of to the few causes behind it, each with its remedy."""

import re
from collections.abc import Collection, Mapping, Sequence

from ambush.console.mission import Problem
from ambush.console.remedies import remedy_for

MAX_PROBLEMS = 12
_NOT_NEEDED = ("markers", "gazebo_markers", "inference", "recorder", "window")  # the mission runs on without them
_LOST_POSE = re.compile(r"the pose of (\S+) is (?:stale|not finite)$|no pose of (\S+) on ")
_NO_SOURCE = re.compile(r"Motive does not answer|cannot reach Motive|frames? from Motive|no ground truth")
# What the other nodes say when one has stopped.
_SYMPTOM = re.compile(
    r"the pose of|no pose of|the plan is stale|no plan|has (gone silent|shut down|not reported|not been heard)|is gone"
    r"|Motive does not answer|no live frame|nothing (new on|subscribes)|no ground truth|getting ready|^\w+: waiting"
)
_RESPAWNS = "It starts again by itself. If it does not, read the launch's output."
_RELAUNCH = "Read the launch's output for why, and launch again. With respawn:=true it would come back by itself."


def diagnose(
    stopped: Collection[str],
    unheard: Collection[str],
    warnings: Mapping[str, str],
    blockers: Sequence[str],
    respawn: bool,
) -> list[Problem]:
    """`stopped` are the nodes that have gone silent, and `unheard` those that have yet to speak.

    `warnings` are the other nodes' own, by their names, and `blockers` the mission's.
    """
    problems = [Problem(f"the node {name} has stopped", _RESPAWNS if respawn else _RELAUNCH) for name in stopped]
    if unheard:
        problems.append(Problem(f"waiting for {', '.join(unheard)}", "If that lasts, read the launch's output."))
    own = [f"{name}: {text}" for name, text in warnings.items() if not _only_repeats(text, blockers)]
    causes = list(dict.fromkeys([*own, *(blocker for blocker in blockers if not _is_explained(blocker, own))]))
    if any(name not in _NOT_NEEDED for name in (*stopped, *unheard)):
        causes = [cause for cause in causes if not _SYMPTOM.search(cause)]
    return (problems + [Problem(cause, remedy_for(cause)) for cause in causes])[:MAX_PROBLEMS]


def _only_repeats(warning: str, blockers: Sequence[str]) -> bool:
    for blocker in blockers:
        warning = warning.replace(blocker, "")
    return all(_LOST_POSE.match(part) for part in warning.split("; ") if part)


def _is_explained(blocker: str, warnings: Sequence[str]) -> bool:
    """Whether it is a lost pose of which the pose's source says why."""
    if not (lost := _LOST_POSE.search(blocker)):
        return False
    return any(f" {lost[1] or lost[2]}: " in warning or _NO_SOURCE.search(warning) for warning in warnings)
