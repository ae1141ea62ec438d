"""A few slow robots capture a faster evader among obstacles."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ambush.scenario import InputError, Scenario, load_scenario
    from ambush.sim import Episode, Result, run
    from ambush.team import Team

__version__ = "0.2.0"  # of every package: `make version` copies it to the files that must spell it out
__all__ = ["Episode", "InputError", "Result", "Scenario", "Team", "load_scenario", "run"]

_HOMES = {
    "InputError": "scenario",
    "Scenario": "scenario",
    "load_scenario": "scenario",
    "Episode": "sim",
    "Result": "sim",
    "run": "sim",
    "Team": "team",
}


def __getattr__(name: str) -> Any:
    # On demand, so that `ambush --help` and a launch file need not wait for numba.
    if name in _HOMES:
        return getattr(import_module(f"ambush.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'ambush' has no attribute {name!r}")
