"""The trials played so far, one JSON line each, so that a benchmark can resume."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from pydantic import NonNegativeFloat, NonNegativeInt

from ambush.files import naming, write_file
from ambush.scenario import InputError, validate
from ambush.scenario.fields import Model
from ambush.scenario.json_lines import json_lines

HEADER = {"format": "ambush-bench", "version": 1}

Key = tuple[str, str, int, str]


class Record(Model):
    setting: str
    planner: str
    seed: NonNegativeInt
    captured: bool
    time: NonNegativeFloat  # s; the time limit if there was no capture
    replans: NonNegativeInt
    collisions: NonNegativeInt
    plan_ms: NonNegativeFloat  # wall time for each replan
    plan_cpu_ms: NonNegativeFloat
    prepare_s: NonNegativeFloat | None = None
    peak_mb: NonNegativeFloat | None = None
    scenario: str  # a digest
    engine: str  # a digest of the code that played it

    @property
    def key(self) -> Key:
        return self.setting, self.planner, self.seed, self.scenario


class Journal:
    """`records` holds every line of the file, as a `kind`, by its `key`. `name` is for errors."""

    def __init__(
        self, path: Path, kind: type[Model] = Record, header: dict = HEADER, name: str = "a benchmark's journal"
    ) -> None:
        self._path, self.records = path, {record.key: record for record in _read(path, kind, header, name)}
        lines = [json.dumps(header), *(record.model_dump_json() for record in self.records.values()), ""]
        clean = "\n".join(lines).encode()
        # Lines cannot be added to a file that was cut off, or saved again in another encoding.
        if not path.exists() or path.read_bytes() != clean:
            write_file(path, clean)

    def add(self, record: Any) -> None:
        with naming(self._path), self._path.open("ab") as file:
            file.write(f"{record.model_dump_json()}\n".encode())
        self.records[record.key] = record


def _read(path: Path, kind: type[Model], expected: dict, name: str) -> list[Any]:
    if not path.exists() or not path.stat().st_size:
        return []
    lines = json_lines(path, "a journal")
    try:
        _, header = next(lines, (path, None))
    except InputError as error:
        if ": line 1: " not in str(error):
            raise
        header = None
    if not isinstance(header, dict) or header.get("format") != expected["format"]:
        raise InputError(f"{path}: not {name}; move it away, or choose another --out")
    if header.get("version") != expected["version"]:
        found = f"{header.get('version')!r:.20}"
        raise InputError(f"{path}: version: this release reads version {expected['version']} (found {found})")
    return [validate(kind, data, place) for place, data in lines]
