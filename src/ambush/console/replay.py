"""An episode log as one HTML page that needs no other file."""

import base64
import hashlib
import json
import math
import re
from pathlib import Path
from string import Template

from ambush.console.drawing import frame_data, plan_data, scene_data
from ambush.console.mission import Round
from ambush.scenario import InputError
from ambush.sim.log import Log

STATIC = Path(__file__).with_name("static")
MAX_POSES = 40_000  # in a page, which keeps it near 1 MB; a longer log has frames left out evenly
_SCRIPTS = ("dom.js", "shapes.js", "camera.js", "arena.js", "player.js", "replay.js")  # imports first


def replay_page(log: Log, played: Round | None = None) -> str:
    """`played` is the round's record, which knows more than a log that has no result."""
    script = "".join(re.sub(r"(?m)^import .*\n", "", _read(name)) for name in _SCRIPTS)
    style = _read("console.css")
    # With "<" escaped, no name can close the element that holds the data.
    data = json.dumps(_replay_data(log, played), separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    policy = f"default-src 'none'; script-src '{_digest(script)}'; style-src '{_digest(style)}'; img-src data:"
    return Template(_read("replay.template")).substitute(policy=policy, style=style, data=data, script=script)


def _replay_data(log: Log, played: Round | None) -> dict:
    """Each frame names its plan by an index into `plans`."""
    if not log.frames:
        raise InputError("the log is cut off before its first state, so there is nothing to draw")
    stride = math.ceil(len(log.frames) * len(log.scenario.robots) / MAX_POSES)
    frames = [*log.frames[:-1:stride], log.frames[-1]]
    plans = {id(frame.plan): frame.plan for frame in frames}
    numbers = {key: number for number, key in enumerate(plans)}
    return {
        "version": 1,
        "about": f"planner {log.planner}, seed {log.seed}",
        "outcome": played.outcome if played else _outcome(log),
        "steered": bool((played and played.player) or (log.result or {}).get("steered")),
        "scene": scene_data(log.scenario),
        "plans": [plan_data(plan) for plan in plans.values()],
        "frames": [frame_data(log.scenario, frame.state) | {"plan": numbers[id(frame.plan)]} for frame in frames],
    }


def _outcome(log: Log) -> str:
    if log.result:
        return "captured" if log.result["captured"] else "escaped"
    # A person's round ends with their own capture, and older logs of such rounds have no result.
    before, last = (frame.state.conditions.captured for frame in (log.frames[-2:][0], log.frames[-1]))
    return "captured" if log.scenario.evaders[0].name in last - before else "cut off"


def _read(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
