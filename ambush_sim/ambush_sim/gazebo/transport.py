"""Gazebo's transport behind standard input and output: `transport.py VERSION [check]`.

This script runs on Gazebo's Python, which need not be ROS's, so it imports nothing of AMBUSH. Each line is a JSON list,
with messages in protobuf's JSON form. It ends when its input does.

    In                                    Out
    ["subscribe", topic, type]            [topic, message], for each message
    ["unsubscribe", topic]
    ["publish", topic, type, message]
    ["request", service, type, message]   [service, whether it succeeded]

A request holds Python's lock while a subscriber needs it to receive the reply, so give each a process of its own.
"""

import importlib
import json
import os
import re
import sys
from functools import cache
from typing import Any

REQUEST_TIMEOUT_MS = 500
JETTY = 10  # the first gz-sim whose Python modules have no version in their names
ODD_MODULES = {"LaserScan": "laserscan"}


class Transport:
    def __init__(self, version: int) -> None:
        numbered = version < JETTY
        self._library = importlib.import_module(f"gz.transport{version + 5}" if numbered else "gz.transport")
        self._json = importlib.import_module("google.protobuf.json_format")
        self._messages = f"gz.msgs{version + 2}" if numbered else "gz.msgs"
        self._boolean = _message_type(self._messages, "gz.msgs.Boolean")
        self._publishers: dict[str, Any] = {}
        self._node: Any = None

    def serve(self) -> None:
        self._node = self._library.Node()
        for line in sys.stdin:
            verb, *arguments = json.loads(line)
            getattr(self, verb)(*arguments)

    def subscribe(self, topic: str, kind: str) -> None:
        def write(message: Any) -> None:
            _write(topic, self._json.MessageToDict(message, preserving_proto_field_name=True))

        self._node.subscribe(_message_type(self._messages, kind), topic, write)

    def unsubscribe(self, topic: str) -> None:
        self._node.unsubscribe(topic)

    def publish(self, topic: str, kind: str, fields: dict) -> None:
        message = self._message(kind, fields)
        if topic not in self._publishers:
            self._publishers[topic] = self._node.advertise(topic, type(message))
        self._publishers[topic].publish(message)

    def request(self, service: str, kind: str, fields: dict) -> None:
        message = self._message(kind, fields)
        answered, reply = self._node.request(service, message, type(message), self._boolean, REQUEST_TIMEOUT_MS)
        _write(service, answered and reply.data)

    def _message(self, kind: str, fields: dict) -> Any:
        return self._json.ParseDict(fields, _message_type(self._messages, kind)())


@cache
def _message_type(package: str, kind: str) -> type:
    """The class of a type such as "gz.msgs.WorldControl", which is in the module world_control_pb2."""
    name = kind.rpartition(".")[2]
    module = ODD_MODULES.get(name) or re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    return getattr(importlib.import_module(f"{package}.{module}_pb2"), name)


def _write(*fields: object) -> None:
    try:
        sys.stdout.write(json.dumps(fields) + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    transport = Transport(int(sys.argv[1]))
    if sys.argv[2:] != ["check"]:
        transport.serve()
        os._exit(0)  # the library's threads would call into an interpreter that is closing
