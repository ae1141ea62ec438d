"""Arguments and checks that several commands share."""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from pkgutil import resolve_name

from ambush.scenario import InputError, Scenario, scene_names, suggest
from ambush.scenario.clock import clock_warnings
from ambush.scenario.loading import DEFAULT_SCENE
from ambush.scenario.model import MAX_TIME

MOST_JOBS = 1024
EVADER_NAMES = "simple, complex, expert, adversary, hider, person, trained"  # for --help, which loads no simulator


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """`args.scenario` and `args.map`, as `load_scenario` takes them."""
    scenes = ", ".join(scene_names())
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help=f"a YAML file, or one of: {scenes} (default: {DEFAULT_SCENE})"
    )
    parser.add_argument("--map", metavar="NAV2.yaml", help="use this Nav2 map; alone, it gets a default team")


def notes_on(scenario: Scenario) -> list[str]:
    """What was assumed in reading the scenario, and what in it is likely to disappoint."""
    return [*scenario.notes, *clock_warnings(scenario)]


def print_notes(scenario: Scenario) -> None:
    for text in notes_on(scenario):
        note(f"ambush: note: {text}")


def folder_name(title: str) -> str:
    """One path component for a scenario's results: never empty, hidden, or the folder above."""
    return title.replace(os.sep, "_").strip(". ") or "scenario"


def whole_number(most: int) -> Callable[[str], int]:
    """An argument's type: a count from 1 to `most`."""

    def count(text: str) -> int:
        if not text.isdecimal() or len(text) > 10 or not 1 <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"should be a whole number from 1 to {most}")
        return int(text)

    return count


def seed(text: str) -> int:
    """An argument's type: a random seed."""
    if not text.isdecimal() or len(text) > 10 or int(text) >= 2**32:
        raise argparse.ArgumentTypeError(f"should be a whole number from 0 to {2**32 - 1}")
    return int(text)


def number(text: str) -> float:
    """The number in an argument, or NaN, which is in no range."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def seconds(text: str) -> float:
    """An argument's type: a duration of 0 or more."""
    if not 0 <= (value := number(text)) <= MAX_TIME:
        raise argparse.ArgumentTypeError(f"should be a number of seconds from 0 to {MAX_TIME}")
    return value


def check_choice(key: str, name: str, choices: Iterable[str]) -> None:
    """Refuse a name that is not among the choices. `key` is the option or the file's key that gave it."""
    if name not in (choices := list(choices)):
        raise InputError(f"{key}: unknown name {name!r}; {suggest(name, choices)}")


def player(flag: str, text: str, names: Iterable[str]) -> str | Callable:
    """A planner or an evader: one of the names, or what `MODULE:NAME` imports. Only a flag may do that, and no file."""
    if ":" not in text:
        check_choice(flag, text, names)
        return text
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    module, _, name = text.partition(":")
    try:
        found = resolve_name(f"{module.removesuffix('.py').replace(os.sep, '.')}:{name}")
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"{flag} {text}: cannot be imported: {error}") from None
    if not callable(found):
        raise InputError(f"{flag} {text}: should be a class or a function")
    return found


def check_policies(scenario: Scenario) -> None:
    """Refuse a scenario that names an evader policy which is not installed."""
    from ambush.sim import evader_names

    for index, evader in enumerate(scenario.evaders):
        check_choice(f"{scenario.source}: evaders[{index}].policy", evader.policy, evader_names())


def prepare_outputs(outputs: Mapping[str, Path | None], inputs: Iterable[str | os.PathLike]) -> None:
    """Make the outputs' folders, and refuse early an output that cannot be written or would destroy an input."""
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for flag, path in outputs.items():
        if path is None:
            continue
        if (real := os.path.realpath(path)) in taken:
            raise InputError(f"{flag} {path}: that would overwrite {taken[real]}")
        taken[real] = f"the output of {flag}"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{flag} {path}: cannot make its folder: {error.strerror}") from None
        if path.is_dir():
            raise InputError(f"{flag} {path}: that is a folder")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{flag} {path}: no permission to write there")


def note(message: str) -> None:
    """Progress goes to standard error, so that standard output holds only the result."""
    print(message, file=sys.stderr, flush=True)
