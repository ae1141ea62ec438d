"""Compare planners over all the settings of a suite, on the seeds that both have played.

    ambush bench --suite hard --jobs 2 && python benchmarks/hard_games.py

A miss counts as the time limit. Intervals are 95%, from a bootstrap of the pairs.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.stats import bootstrap

from ambush.bench.journal import Journal

COMPARISONS = (  # a planner, the one to beat, and a word in the names of the settings that count
    ("hmcts", "release", ""),
    ("hmcts", "no-hiders", "sight"),
    ("nare", "hmcts", ""),
    ("hmcts", "no-search", ""),
    ("hmcts", "no-search", "m2"),
)


def ratio(pairs: np.ndarray) -> str:
    """Of the means of (2, trials) values."""
    ours, theirs = pairs.mean(axis=1)
    if not theirs:
        return f"{ours:.2f} against 0"
    quotient = lambda a, b, axis: a.mean(axis) / np.maximum(b.mean(axis), 1e-9)  # noqa: E731
    low, high = bootstrap(tuple(pairs), quotient, paired=True, method="percentile", random_state=0).confidence_interval
    return f"{ours:.2f} against {theirs:.2f}: {ours / theirs:.2f} ({low:.2f} to {high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("out", "bench", "hard"))
    parser.add_argument("--release", type=Path, help="the folder that `earlier_release.py` filled")
    args = parser.parse_args()
    records = {key[:3]: record for key, record in Journal(args.folder / "journal.jsonl").records.items()}
    if args.release:
        records |= {(r.setting, "release", r.seed): r for r in Journal(args.release / "journal.jsonl").records.values()}
    for planner, other, word in COMPARISONS:
        pairs = [
            (record, records[setting, other, seed])
            for (setting, name, seed), record in records.items()
            if name == planner and word in setting and (setting, other, seed) in records
        ]
        if len(pairs) > 1:
            rows = [[(not r.captured, r.time, r.plan_cpu_ms * r.replans / r.time) for r in pair] for pair in pairs]
            print(f"{planner} against {other}, in {len(pairs)} trials" + f" of settings with {word!r}" * bool(word))
            for label, values in zip(("misses", "time (s)", "CPU (ms/s)"), np.array(rows).T, strict=True):
                print(f"  {label:11} {ratio(values)}")


if __name__ == "__main__":
    main()
