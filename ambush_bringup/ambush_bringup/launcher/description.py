"""What a launch is made of."""

import atexit
import importlib
import importlib.util
import pkgutil
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from ambush.files import write_file
from ambush.scenario import InputError, suggest
from ambush_bringup import graphs
from ambush_planner.processes import Node as Node
from ambush_planner.processes import Options as Options
from ambush_planner.processes import Process as Process
from ambush_planner.processes import Program as Program
from ambush_planner.start import NEWER_THAN_HUMBLE, TOO_OLD

BOOLEAN = ("true", "false")
RESPAWN_DELAY = 2.0  # s


@dataclass(frozen=True)
class Argument:
    name: str
    default: str | None  # None: it is required
    description: str
    choices: Sequence[str] = ()


def launch_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(graphs.__path__) if not module.ispkg]


def load_launch(name: str) -> ModuleType:
    if name not in launch_names():
        raise InputError(f"no launch is named {name!r}; {suggest(name, launch_names())}")
    if importlib.util.find_spec(NEWER_THAN_HUMBLE) is None:
        raise InputError(TOO_OLD)
    return importlib.import_module(f"{graphs.__name__}.{name}")


def describe(name: str, given: Options) -> list[Process]:
    """The processes of a launch, for the arguments that the user gave."""
    launch = load_launch(name)
    options = {argument.name: given.get(argument.name, argument.default) for argument in launch.ARGUMENTS}
    if unknown := [key for key in given if key not in options]:
        raise InputError(f"{unknown[0]}: unknown launch argument; {suggest(unknown[0], options)}")
    for argument in launch.ARGUMENTS:
        value = options[argument.name]
        if value is None:
            raise InputError(f"{argument.name}: is required. {argument.description}")
        if argument.choices and value not in argument.choices:
            raise InputError(f"{argument.name}: {value!r} is unknown; {suggest(value, argument.choices)}")
    return launch.describe(options)


def launch_file(name: str, text: str) -> str:
    """The path of a new file with this text, which lasts as long as the launch."""
    folder = Path(tempfile.mkdtemp(prefix="ambush-launch-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    write_file(folder / name, text)
    return str(folder / name)


def require(module: str, user: str, extra: str) -> None:
    """Refuse the launch, before anything starts, if `user` needs a module of an extra that is not installed."""
    if importlib.util.find_spec(module) is None:
        raise InputError(f"{user} needs the `{extra}` extra: in the repository, run pip install '.[{extra}]'")


def flag(options: Options, name: str) -> bool:
    """A BOOLEAN argument's value. One that this launch does not offer is false."""
    return options.get(name) == "true"


def number(options: Options, name: str, kind: type = float, least: float = 0) -> Any:
    try:
        value = kind(options[name])
    except ValueError:
        value = None
    if value is None or not least <= value < 2**63:
        noun = "a whole number" if kind is int else "a number"
        raise InputError(f"{name}: should be {noun}, at least {least:g} (found {options[name]!r})")
    return value
