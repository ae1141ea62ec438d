"""Decode NatNet packets with the `natnet` library, kept safe from bad bytes and from its own faults."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import natnet
from natnet.packet_buffer import PacketBuffer

HEADER = struct.Struct("<HH")  # message id, payload length
MALFORMED = (struct.error, natnet.NatNetProtocolError)

_SIZED, _WITH_IMU_AND_GPIO = natnet.Version(4, 1, 0, 0), natnet.Version(4, 5, 0, 0)
_BODY_SECTION = 2
_RIGID_BODY, _FORCE_PLATE = 1, 3
_OTHER_DESCRIPTIONS = {
    0: natnet.MarkerSetDescription,
    2: natnet.SkeletonDescription,
    4: natnet.DeviceDescription,
    5: natnet.CameraDescription,
    6: natnet.AssetDescription,
}


class Frame(NamedTuple):
    timestamp: float  # s since Motive started
    rigid_bodies: Sequence[natnet.RigidBody]


class Packet(PacketBuffer):
    """One datagram. The library's own buffer believes every count, so four bad bytes can cost gigabytes or hours."""

    pointer: int

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.message_id, length = self.read(HEADER)
        if length != len(data) - HEADER.size:
            raise natnet.NatNetProtocolError(f"the header says {length} bytes, but {len(data) - HEADER.size} came")
        self._bytes = data

    def read_string(self, max_length: int | None = None, static_length: bool = False) -> str:
        start = self.pointer
        end = self._bytes.find(b"\0", start)
        if end < 0:
            raise natnet.NatNetProtocolError("a name runs past the end of the packet")
        self.pointer = start + max_length if static_length and max_length else end + 1
        # Someone else's body with a name in a Windows code page must not hide ours.
        return self._bytes[start:end].decode(errors="replace")

    def read_float32_array(self, count: int) -> tuple[float, ...]:
        return self.read(f"<{count}f")

    def read_uint64(self) -> int:
        return self.read("<Q")[0]  # the library reads a native long


def read_frame(packet: Packet, version: natnet.Version) -> Frame:
    """From 4.1 on every section states its size, so all but the rigid bodies are skipped unread."""
    if not version >= _SIZED:
        whole = natnet.DataFrame.read_from_buffer(packet, version)
        return Frame(whole.suffix.timestamp, whole.rigid_bodies)
    packet.read_uint32()  # the frame's number
    bodies = []
    for section in range(10 if version >= _WITH_IMU_AND_GPIO else 8):
        count, size = packet.read("<II")
        end = packet.pointer + size
        if section == _BODY_SECTION:
            bodies = [natnet.RigidBody.read_from_buffer(packet, version) for _ in range(count)]
        packet.pointer = end
    _timecode, _subframe, timestamp = packet.read("<IId")
    return Frame(timestamp, bodies)


def read_names(packet: Packet, version: natnet.Version) -> dict[int, str]:
    """The rigid bodies' names by streaming id, from a descriptions packet."""
    sized = version >= _SIZED
    names = {}
    for _ in range(packet.read_uint32()):
        kind = packet.read_uint32()
        size = packet.read_uint32() if sized else 0
        end = packet.pointer + size
        if sized:  # read no more than is needed, since later versions add fields
            if kind == _RIGID_BODY:
                name = packet.read_string()
                names[packet.read_uint32()] = name
            packet.pointer = end
        elif kind == _RIGID_BODY:
            body = natnet.RigidBodyDescription.read_from_buffer(packet, version)
            names[body.id_num] = body.name
        elif kind == _FORCE_PLATE:
            _skip_force_plate(packet)
        elif kind in _OTHER_DESCRIPTIONS:
            _OTHER_DESCRIPTIONS[kind].read_from_buffer(packet, version)
        else:
            raise natnet.NatNetProtocolError(f"unknown description type {kind}")
    return names


def _skip_force_plate(packet: Packet) -> None:
    """The library reads three corners where there are four, and so garbles every later entry."""
    packet.read_uint32()
    packet.read_string()
    packet.read("<2f3f144f12f2i")  # size, origin, calibration, corners, plate and channel types
    for _ in range(packet.read_uint32()):
        packet.read_string()
