"""Behaviours chosen by name: the built-in ones, and those that other packages add through entry points."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, TypeVar

from ambush.scenario import InputError, suggest

Factory = TypeVar("Factory")


class Registry(Generic[Factory]):
    """A plug-in cannot take a built-in's name."""

    def __init__(self, noun: str, group: str, built_in: Mapping[str, Factory]) -> None:
        self._noun, self._group, self._built_in = noun, group, built_in

    @cached_property
    def _plugged_in(self) -> dict[str, EntryPoint]:
        return {point.name: point for point in entry_points(group=self._group)}

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self._built_in, *sorted(self._plugged_in)]))

    def find(self, name: str, where: str = "") -> Factory:
        """`where` opens any error message, with the file and key that gave the name."""
        if name in self._built_in:
            return self._built_in[name]
        if name not in self._plugged_in:
            raise InputError(f"{where}no {self._noun} is called {name!r}; {suggest(name, self.names())}")
        try:
            return self._plugged_in[name].load()
        except ImportError as error:
            raise InputError(f"{where}the {self._noun} {name!r} cannot be loaded: {error}") from error
