"""A folder of played rounds: each round's log, a journal from which a study resumes, and the same rows as CSV."""

import csv
import dataclasses
import fcntl
import hashlib
import io
import itertools
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from ambush.files import naming
from ambush.mission.summary import set_aside_if_edited
from ambush.scenario import InputError, Scenario, validate
from ambush.scenario.fields import Count, Model, Number
from ambush.scenario.json_lines import json_lines
from ambush.sim.log import read_log
from ambush.view.live.sight import View

FORMAT = "ambush-rounds"
VERSION = 1
MAX_DIFFERENCES = 3  # that an error names


class Record(Model):
    """One line of the journal, and one row of the CSV."""

    round: Annotated[Count, Field(ge=1)]
    player: str
    view: View
    speed_ratio: Number
    seed: Count
    outcome: Literal["captured", "escaped", "abandoned"]
    time: Number  # s
    pauses: Count
    ended: str  # ISO 8601, in UTC


def settings_of(scenario: Scenario, planner: str, study: Any) -> dict[str, object]:
    """What must stay the same for rounds to belong together. `study` is a `Study`, or None."""
    digest = hashlib.sha256(scenario.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:12]
    return {"scenario": digest, "planner": planner, "study": study and dataclasses.asdict(study)}


class Results:
    """Holds the folder until `close`. One whose rounds had other `settings`, or another `scenario`, is refused."""

    def __init__(self, folder: Path, settings: Mapping[str, object], scenario: Scenario) -> None:
        self._scenario = scenario
        self.folder, self.table = folder, folder / "rounds.csv"
        self._journal = folder / "rounds.jsonl"
        self._header = json.loads(json.dumps({"format": FORMAT, "version": VERSION, **settings}))
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: no permission to write there")
        self._lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.records = self._read() if self._journal.exists() else []
        except BlockingIOError:
            self.close()
            raise InputError(f"{folder}: another game is writing there") from None
        except InputError:
            self.close()
            raise
        if self.records and not self.table.exists():
            _replace(self.table, self._csv())

    def next_number(self) -> int:
        """Past any log that a crash left without its line."""
        first = max((record.round for record in self.records), default=0) + 1
        return next(number for number in itertools.count(first) if not self.log_of(number).exists())

    def log_of(self, number: int) -> Path:
        return self.folder / f"round-{number:03}.jsonl"

    def add(self, record: Record) -> None:
        set_aside_if_edited(self.table, self._csv())
        self.records.append(record)
        lines = [json.dumps(self._header), *(record.model_dump_json() for record in self.records), ""]
        _replace(self._journal, "\n".join(lines).encode())
        _replace(self.table, self._csv())

    def close(self) -> None:
        os.close(self._lock)

    def _read(self) -> list[Record]:
        lines = json_lines(self._journal, "a journal of rounds")
        _, header = next(lines, (None, None))
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise InputError(f"{self._journal}: not a journal of rounds")
        if (version := header.get("version")) != VERSION:
            raise InputError(f"{self._journal}: version: this release reads version {VERSION} (found {version!r:.20})")
        records = [validate(Record, data, place) for place, data in lines]
        stored: dict[str, Any] = {key: header.get(key) for key in self._header}
        wanted = dict(self._header)
        if stored["scenario"] != wanted["scenario"] and (played := self._scenario_played(records)):
            # The digests say only that something differs, which may be no more than how a release writes it.
            stored["scenario"], wanted["scenario"] = (one.model_dump(mode="json") for one in (played, self._scenario))
            if wanted["study"]:  # whose trials set the speed
                stored["scenario"]["evaders"][0]["speed"] = self._scenario.evaders[0].speed
        if differences := list(itertools.islice(_differences(stored, wanted), MAX_DIFFERENCES)):
            raise InputError(f"{self._journal}: {'; '.join(differences)}; use the same, or another folder")
        self._header = header
        return records

    def _scenario_played(self, records: list[Record]) -> Scenario | None:
        for record in records:
            with suppress(InputError):
                return read_log(self.log_of(record.round)).scenario
        return None

    def _csv(self) -> bytes:
        text = io.StringIO()
        writer = csv.DictWriter(text, [*Record.model_fields, "log", "version"])
        writer.writeheader()
        for record in self.records:
            extra = {"player": _as_text(record.player), "log": self.log_of(record.round).name, "version": VERSION}
            writer.writerow(record.model_dump() | extra)
        return text.getvalue().encode("utf-8-sig")  # the mark by which Excel knows UTF-8


def _differences(stored: Any, wanted: Any, key: str = "") -> Iterator[str]:
    """Each key at which two JSON values differ, with both values."""
    if isinstance(stored, dict) and isinstance(wanted, dict):
        for name in wanted | stored:
            yield from _differences(stored.get(name), wanted.get(name), f"{key}.{name}".lstrip("."))
    elif stored == wanted:
        return
    elif isinstance(stored, list) and isinstance(wanted, list) and any(isinstance(item, dict) for item in stored):
        if len(stored) != len(wanted):
            yield f"{key}: its rounds were played with {len(stored)}, not {len(wanted)}"
        else:
            for index, pair in enumerate(zip(stored, wanted, strict=True)):
                yield from _differences(*pair, f"{key}[{index}]")
    else:
        yield f"{key}: its rounds were played with {stored!r:.100}, not {wanted!r:.100}"


def _as_text(name: str) -> str:
    """A name that no spreadsheet takes for a formula, a number or a date, even one that splits at semicolons."""
    name = re.sub(r';(?=[\s"]*[=+@-])', ";'", name)
    return name if name[:1].isalpha() else f"'{name}"


def _replace(path: Path, content: bytes) -> None:
    """Whole or not at all, even through a power cut."""
    draft = path.with_name(f".{path.name}.new")
    with naming(path), open(draft, "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
