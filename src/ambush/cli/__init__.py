"""The `ambush` command.

Each module in `commands`, and each entry point in the group `ambush.commands`, offers `add_parser(subparsers)`,
which sets `handler(args) -> int`. They keep heavy imports inside their handlers, so that `--help` is quick.
"""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import metadata

from ambush import __version__
from ambush.cli import commands
from ambush.cli.signals import INTERRUPTED, TERMINATED, StopSignals

__all__ = ["BAD_INPUT", "INTERRUPTED", "TERMINATED", "main"]

BAD_INPUT = 2
_FIRST = ("run", "check", "advise", "replay")  # the order in `--help`


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    # Before NumPy loads. Its idle threads spin, which on a busy computer slows small products a thousandfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with StopSignals():
            return _run(argv)
    except KeyboardInterrupt:
        print("ambush: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run(argv: Sequence[str] | None) -> int:
    from ambush.scenario import InputError

    parser = _parser()
    args = parser.parse_args(argv)
    if not hasattr(args, "handler"):
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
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
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ambush", description="A few slow robots capture a faster evader.")
    parser.add_argument("--version", action="version", version=f"ambush {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    found = [module.name for module in pkgutil.iter_modules(commands.__path__) if not module.name.startswith("_")]
    for name in sorted(found, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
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
