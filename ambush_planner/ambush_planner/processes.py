"""The processes of a launch, as plain data. A plug-in that adds nodes to a launch returns these."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Node:
    package: str
    executable: str
    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    remappings: Mapping[str, str] = field(default_factory=dict)
    arguments: Sequence[str] = ()
    env: Mapping[str, str] = field(default_factory=dict)
    required: bool = False  # the launch ends when it does
    namespace: str = "/"
    respawn: bool = False

    def ros_arguments(self) -> list[str]:
        """Remappings and parameters. Values go as JSON, so that a robot named `y` or `off` stays text."""
        words = []
        for old, new in self.remappings.items():
            words += ["-r", f"{old}:={new}"]
        for name, value in self.parameters.items():
            if value not in ("", [], ()):  # ROS cannot tell the type of an empty list
                words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        return words


@dataclass(frozen=True)
class Program:
    """A process that is not a ROS node. No shell runs it."""

    name: str
    command: Sequence[str]
    env: Mapping[str, str] = field(default_factory=dict)
    required: bool = False


Process = Node | Program
Options = Mapping[str, str]
