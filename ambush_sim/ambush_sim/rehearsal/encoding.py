"""The packets that Motive sends, for NatNet 3.0 to 4.5."""

import socket
import struct
from collections.abc import Sequence
from dataclasses import dataclass

CONNECT, SERVER_INFO, REQUEST_DESCRIPTIONS, DESCRIPTIONS, FRAME, KEEP_ALIVE = 0, 1, 4, 5, 7, 10
TICKS_PER_SECOND = 10_000_000

Version = tuple[int, int]
Vector = Sequence[float]


@dataclass(frozen=True)
class RigidBody:
    id: int
    position: Vector
    rotation: Vector
    tracked: bool = True
    error: float = 0.0


def packet(message_id: int, payload: bytes) -> bytes:
    return struct.pack("<HH", message_id, len(payload)) + payload


def server_info(
    version: Version,
    data_port: int,
    group: str | None,
    application: Version = (0, 0),
    ticks_per_second: int = TICKS_PER_SECOND,
) -> bytes:
    """The answer to a connect. `group` is None for unicast."""
    versions = bytes([*application, 0, 0, *version, 0, 0])
    connection = struct.pack("<QH?", ticks_per_second, data_port, group is not None)
    return packet(SERVER_INFO, b"Motive".ljust(256, b"\0") + versions + connection + socket.inet_aton(group or "0"))


def body_description(version: Version, name: str, body_id: int, markers: Sequence[Vector]) -> bytes:
    entry = _text(name) + struct.pack("<ii3f", body_id, -1, 0, 0, 0)
    if version >= (4, 2):
        entry += struct.pack("<4f", 0, 0, 0, 1)
    entry += _integer(len(markers)) + b"".join(map(_point, markers)) + _integer(0) * len(markers)
    if version >= (4, 0):
        entry += b"".join(_text(f"Marker{number + 1}") for number in range(len(markers)))
    return description(version, 1, entry)


def marker_set_description(version: Version, name: str, markers: Sequence[str]) -> bytes:
    return description(version, 0, _text(name) + _integer(len(markers)) + b"".join(map(_text, markers)))


def description(version: Version, kind: int, entry: bytes) -> bytes:
    return _integer(kind) + _sized(version, entry)


def descriptions(entries: Sequence[bytes]) -> bytes:
    return packet(DESCRIPTIONS, _integer(len(entries)) + b"".join(entries))


def frame(
    version: Version,
    number: int,
    timestamp: float,
    bodies: Sequence[RigidBody],
    stray_markers: Sequence[Vector] = (),
    ticks: Sequence[int] | None = None,
) -> bytes:
    """One frame. `ticks` are the clock at mid-exposure, on receipt and on sending."""
    poses = [struct.pack("<i7ffh", b.id, *b.position, *b.rotation, b.error, b.tracked) for b in bodies]
    # After the bodies: skeletons, assets (from 4.1), labelled markers, force plates and devices.
    empty: list[list[bytes]] = [[]] * (5 if version >= (4, 1) else 4)
    sections = [[], list(map(_point, stray_markers)), poses, *empty]
    if version >= (4, 5):
        sections += [[bytes(range(40))], []]  # an IMU, whose layout a reader need not know, and no GPIO
    payload = _integer(number) + b"".join(_integer(len(items)) + _sized(version, b"".join(items)) for items in sections)
    payload += struct.pack("<IId3Q", 0, 0, timestamp, *(ticks or [round(timestamp * TICKS_PER_SECOND)] * 3))
    if version >= (4, 1):
        payload += struct.pack("<II", 0, 0)  # precision time
    return packet(FRAME, payload + struct.pack("<hi", 0, 0))  # flags, end of data


def _sized(version: Version, content: bytes) -> bytes:
    return _integer(len(content)) + content if version >= (4, 1) else content


def _integer(value: int) -> bytes:
    return struct.pack("<i", value)


def _point(point: Vector) -> bytes:
    return struct.pack("<3f", *point)


def _text(text: str) -> bytes:
    return text.encode() + b"\0"
