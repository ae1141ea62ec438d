"""Writing files so that a failure, such as a full disk, names the file and leaves an earlier one as it was."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def naming(path: str | os.PathLike) -> Iterator[None]:
    """Blame an OSError on `path`. The system names a file when it cannot be opened, but not when a write fails."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def write_file(path: str | os.PathLike, contents: str | bytes) -> None:
    """Replace a file in one step. Text is written as UTF-8. A device or a pipe is simply written to."""
    data = contents.encode(errors="replace") if isinstance(contents, str) else contents
    target = Path(os.path.realpath(path))
    with naming(path):
        if os.path.exists(path) and not (target.is_file() and os.access(target.parent, os.W_OK)):
            Path(path).write_bytes(data)
            return
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            draft.write_bytes(data)
            with suppress(OSError):  # there may be no earlier file
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
