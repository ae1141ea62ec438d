"""`ambush train --model nare`: train NAR and NAE. It resumes."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ambush.cli import options
from ambush.scenario import InputError
from ambush_learning.commands.shared import DATA_FOLDER, add_collection_options, collect_into, require_extra, whole

if TYPE_CHECKING:
    from ambush_learning.nare.training.dataset import MapData

FOLDER = Path("out", "nare", "model")
UNSEEN_SHARE = 0.1
REPORT = """\
{weights}: trained on {training_maps} map(s). On {unseen_maps} unseen:
  NAR's rank correlation  {nar_correlation:.2f}   (nearest goal first: {nearest_correlation:.2f})
  NAE's error             {nae_error:.3f}  (always the mean: {mean_error:.3f}; label noise: {label_error:.3f})"""


def add_options(group: argparse._ArgumentGroup) -> list[argparse.Action]:
    add = group.add_argument
    return [
        add("data", nargs="*", type=Path, metavar="DATA", help=f"folders or files of data (default: {DATA_FOLDER})"),
        add("--epochs", type=whole(1, 10_000), default=12, metavar="N", help="passes over the data (default: 12)"),
        add("--unseen", type=whole(1, 10_000), metavar="N", help="maps to hold out (default: a tenth)"),
        *add_collection_options(group),
    ]


def train(args: argparse.Namespace) -> dict[str, object]:
    require_extra()
    weights, plot = args.out / "weights.safetensors", args.out / "losses.png"
    options.prepare_outputs({"--out": weights}, [args.guide] if args.guide else [])
    data = _data(args)

    from ambush_learning.nare.networks import save_networks
    from ambush_learning.nare.training.plot import plot_losses
    from ambush_learning.nare.training.scores import scores
    from ambush_learning.nare.training.trainer import Trainer

    maps = len({part.notes["map"] for part in data})
    unseen = args.unseen or max(round(UNSEEN_SHARE * maps), 1)
    trainer = Trainer(data, unseen, args.epochs, args.seed, args.out / "checkpoint.safetensors")
    if trainer.history:
        options.note(f"resuming after epoch {len(trainer.history)}")
    while len(trainer.history) < args.epochs:
        losses = ", ".join(f"{name.replace('_', ' ')} {loss:.5f}" for name, loss in trainer.train_epoch())
        options.note(f"epoch {len(trainer.history)} of {args.epochs}: {losses}")
        plot_losses(trainer.history, plot)
    summary = {"training_maps": maps - unseen, "unseen_maps": unseen, "epochs": args.epochs}
    report = summary | scores(trainer.networks, trainer.unseen)
    save_networks(trainer.networks, weights, **report)
    return {"weights": os.fspath(weights), "plot": os.fspath(plot), **report}


def _data(args: argparse.Namespace) -> list[MapData]:
    from ambush_learning.nare.training.dataset import load_map_data

    files = []
    for path in args.data or ([] if args.map and not DATA_FOLDER.is_dir() else [DATA_FOLDER]):
        found = [path] if path.is_file() else sorted(path.glob("*.safetensors"))
        if not found:
            raise InputError(f"{path}: holds no data; `ambush collect` records some")
        files += found
    data = {path.resolve(): load_map_data(path) for path in files}
    if args.map:
        data |= {path.resolve(): load_map_data(path) for path in collect_into(args.out / "data", range(0), args)}
    return list(data.values())
