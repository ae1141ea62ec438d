"""Versioned safetensors files. They hold arrays and text, so reading one runs no code."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from ambush.compiled import Array
from ambush.files import write_file
from ambush.scenario import InputError

MOST_BYTES = 2**31


def write_tensors(path: Path, kind: str, arrays: Mapping[str, Array], version: int = 1, **notes: Any) -> None:
    """An interrupted write leaves the old file as it was."""
    header = json.dumps({"format": f"ambush-{kind}", "version": version, "checksum": checksum(arrays), **notes})
    write_file(path, save({name: np.asarray(array, order="C") for name, array in arrays.items()}, {"ambush": header}))


def read_tensors(
    path: str | os.PathLike, kind: str, allow_bare: bool = False, newest: int = 1
) -> tuple[dict[str, Array], dict[str, Any]]:
    """The arrays, which are all finite, and the notes. A bare file has no notes, and so no version or checksum."""
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such file")
    if os.path.getsize(path) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 2**30} GiB")
    try:
        with safe_open(path, "numpy") as file:
            notes = json.loads((file.metadata() or {}).get("ambush", "{}"))
            if not (bare := allow_bare and not file.metadata()):
                _check_kind(path, notes, kind, newest)
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
    except (SafetensorError, json.JSONDecodeError, RecursionError, TypeError, AttributeError, OSError) as error:
        raise InputError(f"{path}: damaged, or not a safetensors file ({error})") from None
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            raise InputError(f"{path}: {name}: holds values that are not finite")
    if not bare and notes.pop("checksum", None) != checksum(arrays):
        raise InputError(f"{path}: damaged: its arrays do not match their checksum")
    return arrays, notes


def checksum(arrays: Mapping[str, Array]) -> int:
    """Safetensors notices a file that is cut short, but not one whose numbers have changed."""
    total = 0
    for name in sorted(arrays):
        total = zlib.crc32(arrays[name].tobytes(), total)
    return total


def _check_kind(path: str | os.PathLike, notes: Any, kind: str, newest: int) -> None:
    found = notes.get("format") if isinstance(notes, dict) else None
    if found != f"ambush-{kind}":
        raise InputError(f"{path}: format: should be ambush-{kind} (found {found!r:.40})")
    if notes.get("version") not in range(1, newest + 1):
        known = "version 1" if newest == 1 else f"versions 1 to {newest}"
        raise InputError(f"{path}: version: this release reads {known} (found {notes.get('version')!r:.20})")


def check_shapes(path: str | os.PathLike, arrays: Mapping[str, Array], shapes: Mapping[str, tuple[int, ...]]) -> None:
    for name, shape in shapes.items():
        if name not in arrays:
            raise InputError(f"{path}: {name}: is missing")
        if arrays[name].shape != shape:
            raise InputError(f"{path}: {name}: should have the shape {shape} (found {arrays[name].shape})")
