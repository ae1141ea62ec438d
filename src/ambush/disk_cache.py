"""Prepared maps, kept on disk as named arrays.

An entry's name is a digest of all that it was made from, the code included, so none is ever out of date. It is a
safetensors file, which holds no code, with a checksum. It appears by an atomic rename: two processes may both build
it, but neither sees half of it. An entry that cannot be read or written is simply built again.
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import uuid
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import numpy as np
import shapely
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save_file

Arrays = dict[str, np.ndarray]

MOST_BYTES = 1_000_000_000  # the least recently used entries go first
_ENTRY = re.compile(r"[0-9a-f]{32}\.(safetensors|[0-9a-f]{32}\.part)")
_LIBRARIES = ("highspy", "networkx", "numba", "pulp")  # too slow to import just for their versions


def folder() -> Path | None:
    """`AMBUSH_MAP_CACHE`, by default `ambush/maps` in the user's cache. None if the variable is `off`."""
    if chosen := os.environ.get("AMBUSH_MAP_CACHE"):
        return None if chosen == "off" else Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "ambush", "maps")


def cached(package: str, inputs: Iterable[bytes], build: Callable[[], Arrays]) -> Arrays:
    """What `build` returns, given that it depends only on `inputs` and on the code of `ambush.<package>`."""
    if (home := folder()) is None:
        return build()
    key = _digest([_code_version(package).encode(), *inputs])
    path = home / f"{key}.safetensors"
    if (arrays := _read(path, key)) is None:
        arrays = {name: np.require(array, requirements="C") for name, array in build().items()}
        _write(path, key, arrays)
    return arrays


def pack_shapes(shapes: Iterable[shapely.Geometry]) -> np.ndarray:
    """Shapes as the bytes of their WKB, for an entry."""
    return np.frombuffer(shapely.GeometryCollection(list(shapes)).wkb, np.uint8).copy()


def unpack_shapes(packed: np.ndarray) -> np.ndarray:
    """The inverse of `pack_shapes`."""
    return shapely.get_parts(shapely.from_wkb(packed.tobytes()))


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:32]


@cache
def _code_version(package: str) -> str:
    root = Path(__file__).parent
    sources = [Path(__file__), *sorted(root.glob("compiled/*.py")), *sorted(root.glob(f"{package}/*.py"))]
    versions = [platform.machine(), shapely.geos_version_string]
    versions += [import_module(name).__version__ for name in ("numpy", "scipy", "shapely")]
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(name))
    return _digest([*(source.read_bytes() for source in sources), repr(versions).encode()])


def _checksum(key: str, arrays: Arrays) -> str:
    total = zlib.crc32(key.encode())
    for name, array in sorted(arrays.items()):
        total = zlib.crc32(array.data, zlib.crc32(f"{name} {array.dtype} {array.shape}".encode(), total))
    return f"{total:08x}"


def _read(path: Path, key: str) -> Arrays | None:
    try:
        with safe_open(str(path), "numpy") as file:
            # To numba a read-only array is another type, for which every kernel would be compiled again.
            arrays = {name: np.require(file.get_tensor(name), requirements=["C", "A", "W"]) for name in file.keys()}  # noqa: SIM118
            intact = file.metadata() == {"checksum": _checksum(key, arrays)}
    except (OSError, SafetensorError, ValueError, TypeError):
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays if intact else None


def _write(path: Path, key: str, arrays: Arrays) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        save_file(arrays, str(draft), {"checksum": _checksum(key, arrays)})
        draft.replace(path)
        _trim(path.parent)
    except (OSError, SafetensorError, ValueError):  # a read-only home or a full disk costs only time
        pass
    finally:
        with suppress(OSError):
            draft.unlink()


def _trim(home: Path) -> None:
    entries = [(entry.stat(), entry.path) for entry in os.scandir(home) if _ENTRY.fullmatch(entry.name)]
    total = 0
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        total += max(status.st_size, MOST_BYTES // 4000)  # which also bounds their number, and so this scan
        if total > MOST_BYTES:
            os.unlink(path)
