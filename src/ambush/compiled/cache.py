"""Where compiled kernels are kept on disk."""

from __future__ import annotations

import atexit
import hashlib
import os
import pickletools
import re
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

PACKAGE = Path(__file__).parents[1]
LEAST_FREE = 200_000_000  # bytes; all kernels together take a tenth of that
KERNEL_PACKAGES = ("geometry", "motion", "search")
DECORATOR = re.compile(rb"^@(kernel|leaf|inlined|subroutine)$", re.MULTILINE)
IMPORT = re.compile(rb"^from (ambush\w*)\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


@cache
def _imported_by(path: Path) -> set[Path]:
    """The project's files that this one imports, and from which a kernel may take a function, constant or type."""
    found = set()
    for top, module, names in IMPORT.findall(path.read_bytes()):
        root = next((folder for folder in (PACKAGE, *path.parents) if folder.name == top.decode()), PACKAGE)
        place = root.joinpath(*module.decode().split("."))
        submodules = [place / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        for file in filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py", *submodules)):
            if file.relative_to(root).parts[0] in KERNEL_PACKAGES or DECORATOR.search(file.read_bytes()):
                found.add(file)
    return found


@cache
def cache_folder(source: Path) -> Path | None:
    """Where the compiled kernels of one source file are kept, or None if there is no room for them.

    The name is a digest of that file and of all that it imports, because numba alone does not notice a change to a
    function, a constant or a tuple's fields in another file.
    """
    files, unread = set(PACKAGE.glob("compiled/*.py")), {source}
    while unread:
        files |= unread
        unread = set().union(*map(_imported_by, unread)) - files
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for content in sorted(file.read_bytes() for file in files):
        digest.update(content)
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(home, "ambush", digest.hexdigest()[:16])
    if not _is_writable(folder):
        unwritable, folder = folder, _private_folder() / folder.name
        if not _is_writable(folder):
            return None
        for path in _files_in(unwritable):
            with suppress(OSError):
                shutil.copyfile(path, folder / path.name)
    for path in _files_in(folder):
        if not _is_whole(path):
            path.unlink(missing_ok=True)
    return folder


def _files_in(folder: Path) -> list[Path]:
    """Numba's indices and data."""
    try:
        return [path for path in folder.iterdir() if path.suffix in (".nbi", ".nbc")]
    except OSError:
        return []


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return shutil.disk_usage(folder).free > LEAST_FREE
    except OSError:
        return False


def _is_whole(path: Path) -> bool:
    """Whether a file can be read to its end, which is not so after a power cut. An index holds two pickles."""
    try:
        with path.open("rb") as file:
            for _ in range(2 if path.suffix == ".nbi" else 1):
                for _ in pickletools.genops(file):
                    pass
    except (OSError, ValueError):
        return False
    return True


@cache
def _private_folder() -> Path:
    """For a cache that cannot be written. The cache holds code, so it never falls back on a shared folder."""
    try:
        folder = tempfile.mkdtemp(prefix="ambush-")
    except OSError:
        return Path(os.devnull)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@dataclass(frozen=True)
class Locator:
    """A cache locator, as `NUMBA_CACHE_LOCATOR_CLASSES` takes. All copies of one source share their kernels."""

    folder: Path
    line: int

    @classmethod
    def from_function(cls, function: Any, source: str) -> Locator | None:
        folder = cache_folder(Path(source)) if os.path.isfile(source) else None
        return cls(folder, function.__code__.co_firstlineno) if folder else None

    def get_cache_path(self) -> str:
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self.folder.name

    def get_disambiguator(self) -> str:
        return str(self.line)
