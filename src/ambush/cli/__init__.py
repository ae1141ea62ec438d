"""The `ambush` command.

Each module in `commands`, and each entry point in the group `ambush.commands`, offers `add_parser(subparsers)`,
which sets `handler(args) -> int`. They keep heavy imports inside their handlers, so that `--help` is quick.
"""

import argparse
import importlib
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata

from ambush.cli import commands
from ambush.scenario import InputError

BAD_INPUT = 2
INTERRUPTED, TERMINATED = 130, 143
_FIRST = ("run", "check", "replay")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(argv)
    if not hasattr(args, "handler"):
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
        with _unwinding_on_sigterm():
            status = args.handler(args)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except InputError as error:
        print(f"ambush: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"ambush: error: {place}{error.strerror or error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("ambush: interrupted", file=sys.stderr)
        return INTERRUPTED
    return status


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Dying on the spot would leave a command's workers running and its report unwritten."""
    if threading.current_thread() is not threading.main_thread():  # only that one may handle signals
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda _number, _frame: sys.exit(TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ambush", description="A few slow robots capture a faster evader.")
    parser.add_argument("--version", action="version", version=f"ambush {_version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    found = [module.name for module in pkgutil.iter_modules(commands.__path__) if not module.name.startswith("_")]
    for name in dict.fromkeys([*_FIRST, *found]):
        importlib.import_module(f"{commands.__name__}.{name}").add_parser(subparsers)
    for entry in metadata.entry_points(group="ambush.commands"):
        if entry.name in subparsers.choices:
            continue
        try:
            plugin = entry.load()
        except ImportError as error:
            print(f"ambush: warning: the command {entry.name} is unavailable: {error}", file=sys.stderr)
        else:
            getattr(plugin, "add_parser", plugin)(subparsers)
    return parser


def _version() -> str:
    try:
        return metadata.version("ambush-pursuit")
    except metadata.PackageNotFoundError:  # built by colcon, which installs no such distribution
        return "from source"
