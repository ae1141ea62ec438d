"""`ambush train --model corral`. It resumes."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ambush.cli import options
from ambush.scenario import InputError
from ambush_learning.commands.shared import whole

FOLDER = Path("out", "corral")
REPORT = "{weights}: captures in {captured:.1%} of games on unseen maps, in {time:.2f} s"
LEG = 400  # updates between two saves


def add_options(group: argparse._ArgumentGroup) -> list[argparse.Action]:
    add = group.add_argument
    return [
        add("--updates", type=whole(1, 10**7), default=9000, metavar="N", help="of 112 games each (default: 9000)"),
        add("--generated", type=whole(1, 1000), default=48, metavar="N", help="maps to train on (default: 48)"),
        add("--start", type=Path, metavar="WEIGHTS", help="go on from these weights"),
        add("--differential", action="store_true", help="train for pursuers that have mass"),
    ]


def train(args: argparse.Namespace) -> dict[str, object]:
    from ambush.search.corral.weights import load_weights, save_weights
    from ambush.tensors import checksum

    path = args.out / "weights.safetensors"
    options.prepare_outputs({"--out": path}, [args.start] if args.start else [])
    start = args.start and load_weights(args.start)
    recipe = {key: getattr(args, key) for key in ("updates", "generated", "seed", "differential")}
    recipe["start"] = start and checksum(start._asdict())
    done = _updates_done(path, recipe) if path.exists() else 0
    try:
        from ambush_learning.corral.training import Training
    except ModuleNotFoundError as error:
        raise InputError(f"{error}: pip install 'ambush-pursuit[learning]'") from None

    training = Training(args.generated, args.seed, start, args.differential)
    at_start = score = training.score()
    if done:
        options.note(f"resuming after update {done}")
        training.adopt(load_weights(path))
        score = training.score()
    for first in range(done, args.updates, LEG):
        updates = range(first, min(first + LEG, args.updates))
        training.leg(updates, args.updates)
        save_weights(path, training.weights, recipe=recipe, done=updates.stop)
        score = training.score()
        options.note("update {}: {:.1%} captured on unseen maps, in {:.2f} s".format(updates.stop, *score))
    return {"weights": os.fspath(path), "captured": score[0], "time": score[1], "captured_at_start": at_start[0]}


def _updates_done(path: Path, recipe: dict[str, object]) -> int:
    """By the run that left these weights, which must be the same as this one."""
    from ambush.tensors import read_tensors

    _, notes = read_tensors(path, "corral", allow_bare=True)
    before, done = notes.get("recipe"), notes.get("done")
    if not isinstance(before, dict) or not isinstance(done, int) or done < 0:
        raise InputError(f"{path}: cannot be resumed; to go on from it, give it as --start with another --out")
    for key, value in recipe.items():
        if before.get(key) != value:
            raise InputError(f"{path}: {key}: was {before.get(key)!r:.20}, and is now {value}; use another folder")
    return done
