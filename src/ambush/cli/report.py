"""An episode's result in words."""

from collections.abc import Mapping
from typing import Any


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def outcome(result: Mapping[str, Any]) -> str:
    verdict = "captured at" if result["captured"] else "escaped: still free after"
    counts = f"{counted(result['replans'], 'replan')}, {counted(result['collisions'], 'collision')}"
    return f"{verdict} {result['time']:.2f} s ({counts})"
