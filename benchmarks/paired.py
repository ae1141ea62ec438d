"""Compare two planners over many settings of `ambush bench`, on the seeds that both have played.

    python benchmarks/paired.py out/bench/hard:hmcts out/bench/hard:no-search
    python benchmarks/paired.py "out/bench/nodes:paper-nare:10 nodes" "out/bench/nodes:paper:20 nodes"

Each side is a results' folder, a planner and, if not all settings count, some text in the names of those that do.
The two sides' settings are paired in the order of their names. A miss counts as the time limit. Intervals are 95%, from
a bootstrap of the pairs.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.stats import bootstrap

from ambush.bench.journal import Journal, Record


def side(text: str) -> dict[tuple[int, int], Record]:
    """By the setting's number and the seed."""
    folder, planner, word = f"{text}:".split(":")[:3]
    journal = Journal(Path(folder, "journal.jsonl"))
    records = [record for record in journal.records.values() if record.planner == planner and word in record.setting]
    settings = sorted({record.setting for record in records})
    return {(settings.index(record.setting), record.seed): record for record in records}


def ratio(pairs: np.ndarray) -> str:
    """Of the means of (2, trials) values."""
    ours, theirs = pairs.mean(axis=1)
    if not theirs:
        return f"{ours:.3f} against 0"
    quotient = lambda a, b, axis: a.mean(axis) / np.maximum(b.mean(axis), 1e-9)  # noqa: E731
    low, high = bootstrap(tuple(pairs), quotient, paired=True, method="percentile", random_state=0).confidence_interval
    return f"{ours:.3f} against {theirs:.3f}: {ours / theirs:.2f} ({low:.2f} to {high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sides", type=side, nargs=2, metavar="FOLDER:PLANNER[:TEXT]")
    ours, theirs = parser.parse_args().sides
    pairs = [(record, theirs[key]) for key, record in ours.items() if key in theirs]
    if len(pairs) < 2 or max(ours)[0] != max(theirs)[0]:
        parser.error("the two sides need as many settings, and seeds in common")
    print(f"{len(pairs)} pairs, in {max(ours)[0] + 1} setting(s)")
    rows = [[(not r.captured, r.time, r.plan_cpu_ms * r.replans / r.time) for r in pair] for pair in pairs]
    for label, values in zip(("misses", "time (s)", "planning (CPU ms/s)"), np.array(rows).T, strict=True):
        print(f"  {label:20} {ratio(values)}")


if __name__ == "__main__":
    main()
