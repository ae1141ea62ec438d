"""Reading files of one JSON object a line, which a crash may have cut off."""

import io
import json
import os
from collections.abc import Iterator
from typing import Any

from ambush.scenario.errors import InputError
from ambush.scenario.reading import encoding_of

MAX_BYTES = 500_000_000
MAX_LINE = 8_000_000


def json_lines(path: str | os.PathLike, kind: str) -> Iterator[tuple[str, Any]]:
    """Each line's place and data. An unfinished last line is the cut. `kind` names the format in errors."""
    broken = None
    try:
        if os.path.getsize(path) > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB")
        with open(path, "rb") as raw, io.TextIOWrapper(raw, encoding_of(raw.peek(4)), errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
                if len(line) == MAX_LINE:
                    raise InputError(f"{path}: line {number}: longer than the limit of {MAX_LINE:,} characters")
                if not (line := line.strip(" \t\n\0\x1a\ufeff")):  # a power cut can leave a tail of zeros
                    continue
                if broken is not None:
                    raise InputError(broken)
                try:
                    yield f"{path}: line {number}", json.loads(line)
                except (ValueError, RecursionError):
                    cause = f"not {kind}, which has one JSON object a line" if number == 1 else "not valid JSON"
                    broken = f"{path}: line {number}: {cause}"
                    if line.count("{") <= line.count("}"):  # a cut leaves the line's object open
                        raise InputError(broken) from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
