"""The CSV file that has a row for each round of a mission."""

import csv
import io
import itertools
from collections.abc import Sequence
from pathlib import Path

from ambush.files import write_file
from ambush.mission.status import RoundResult
from ambush.scenario.reading import encoding_of

VERSION = 1
COLUMNS = ("version", "round", "outcome", "time", "collisions", "pauses", "seed", "began", "log")
MAX_BYTES = 4_000_000


class Summary:
    """`found` are the rounds that the file already held. If it cannot be read, `note` says why."""

    def __init__(self, path: Path) -> None:
        self.path, self.note = path, ""
        self.found: tuple[RoundResult, ...] = ()
        try:
            self.found = _read(path) if path.exists() else ()
        except (OSError, ValueError, csv.Error) as error:
            self.note = f"{path}: {error}. It will be kept under another name, and a new summary begun"
        self._written = _encoded(self.found)

    def write(self, results: Sequence[RoundResult]) -> None:
        set_aside_if_edited(self.path, self._written)
        write_file(self.path, contents := _encoded(results))
        self._written = contents


def set_aside_if_edited(path: Path, written: bytes) -> None:
    """If a file is no longer as it was `written`, rename it to NAME.edited-1.SUFFIX, or the next that is free."""
    if path.exists() and (path.stat().st_size != len(written) or path.read_bytes() != written):
        spares = (path.with_suffix(f".edited-{number}{path.suffix}") for number in itertools.count(1))
        path.rename(next(spare for spare in spares if not spare.exists()))


def _encoded(results: Sequence[RoundResult]) -> bytes:
    """Logs are absolute paths, so no cell reads as a formula."""
    rows = (
        (VERSION, r.number, r.outcome, f"{r.time:.2f}", r.collisions, r.pauses, r.seed, r.began, r.log) for r in results
    )
    text = io.StringIO()
    csv.writer(text).writerows([COLUMNS, *rows])
    return text.getvalue().encode("utf-8-sig")


def _read(path: Path) -> tuple[RoundResult, ...]:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"larger than the limit of {MAX_BYTES // 10**6} MB")
    raw = path.read_bytes()
    text = raw.decode(encoding_of(raw[:4]))
    delimiter = max(",;\t", key=text.partition("\n")[0].count)  # a spreadsheet may have saved it with another
    reader, results = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval=""), []
    if missing := [column for column in COLUMNS if column not in (reader.fieldnames or ())]:
        raise ValueError(f"line 1: has no column {missing[0]}")
    for row in reader:
        try:
            results += [_result_of(row)] if any(row[column].strip() for column in COLUMNS) else []
        except ValueError as error:
            raise ValueError(f"line {reader.line_num}: {error}") from None
    return tuple(results)


def _result_of(row: dict[str, str]) -> RoundResult:
    if row["version"].strip() != str(VERSION):
        raise ValueError(f"version: this release reads version {VERSION} (found {row['version']!r:.20})")
    number, collisions, pauses, seed = (int(row[column]) for column in ("round", "collisions", "pauses", "seed"))
    time = float(row["time"].replace(",", "."))
    if not all(0 <= value < 2**31 for value in (number, collisions, pauses, time)) or not 0 <= seed < 2**63:
        raise ValueError("a number is out of range")
    return RoundResult(
        number, row["outcome"].strip(), time, collisions, pauses, seed, row["began"].strip(), row["log"].strip()
    )
