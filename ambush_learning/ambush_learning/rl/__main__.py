"""Train the rl baseline on one core. Run it again to resume."""

import argparse
import sys
from pathlib import Path

from ambush.cli import BAD_INPUT, INTERRUPTED, options
from ambush.scenario import InputError


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m ambush_learning.rl", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/rl"), metavar="DIR", help="(default: out/rl)")
    parser.add_argument("--seconds", type=options.seconds, default=3600, metavar="S", help="of CPU (default: 3600)")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="(default: 0)")
    args = parser.parse_args()
    try:
        options.prepare_outputs({"--out": args.out / "rl.safetensors"}, ())
        _train(args)
    except InputError as error:
        options.note(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _train(args: argparse.Namespace) -> None:
    try:
        import torch

        from ambush_learning.rl.training import Sizes, Training
    except ImportError as error:
        raise InputError(f"{error}: pip install 'ambush-pursuit[rl]'") from None

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # Adam's moments for dead units would slow every step
    training = Training(args.out, args.seed, Sizes())
    while training.progress.cpu_seconds < args.seconds:
        now = training.play_round()
        effort = f"{now.cpu_seconds:.0f} s of CPU, {now.transitions:,} transitions"
        options.note(f"{effort}: {now.success:.1%} captured in validation, in {now.time:.1f} s")


if __name__ == "__main__":
    sys.exit(main())
