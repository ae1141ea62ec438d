"""Writing a ROS 2 bag in MCAP, with no ROS installed."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ambush.files import naming
from ambush.scenario import InputError

try:
    from rosbags import interfaces as ros
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore
    from rosbags.typesys.store import Typestore
except ImportError:
    raise InputError("MCAP files need the `mcap` extra: pip install 'ambush-pursuit[mcap]'") from None

_NEVER = ros.QosTime(0, 0)
LATCHED = ros.Qos(
    history=ros.QosHistory.KEEP_LAST,
    depth=1,
    reliability=ros.QosReliability.RELIABLE,
    durability=ros.QosDurability.TRANSIENT_LOCAL,
    deadline=_NEVER,
    lifespan=_NEVER,
    liveliness=ros.QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_NEVER,
    avoid_ros_namespace_conventions=False,
)


def ros_types() -> Typestore:
    """The standard messages, as Jazzy has them."""
    return get_typestore(Stores.ROS2_JAZZY)


def add_type(types: Typestore, kind: str, definition: Callable[[str], str]) -> None:
    """Add a type and those of its fields, if they are new. `definition` gives the text of a type's .msg file."""
    if kind in types.fielddefs:
        return
    types.register(get_types_from_msg(definition(kind), kind))
    for _, field in types.fielddefs[kind][1]:
        node, detail = field[1][0] if field[0] in (ros.Nodetype.ARRAY, ros.Nodetype.SEQUENCE) else field
        if node == ros.Nodetype.NAME:
            add_type(types, str(detail), definition)


class Bag:
    """A new folder, with `metadata.yaml` and the MCAP `file`. It is whole only after `close`."""

    def __init__(self, folder: Path, types: Typestore) -> None:
        self.file, self._types = folder / f"{folder.name}.mcap", types
        self._writer = Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._connections: dict[str, ros.Connection] = {}
        with naming(self.file):
            self._writer.open()

    @property
    def topics(self) -> list[str]:
        """Those that have a message so far."""
        return sorted(self._connections)

    def write(self, topic: str, kind: str, nanoseconds: int, data: bytes | memoryview, latched: bool = False) -> None:
        """`data` is a message in CDR, of a type such as `std_msgs/msg/String`."""
        with naming(self.file):
            if topic not in self._connections:
                self._connections[topic] = self._writer.add_connection(
                    topic, kind, typestore=self._types, offered_qos_profiles=[LATCHED] * latched
                )
            self._writer.write(self._connections[topic], nanoseconds, data)

    def close(self) -> None:
        with naming(self.file):
            self._writer.close()
