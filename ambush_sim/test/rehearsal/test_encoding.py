"""The mock's packets against captures of a real Motive, whose values are taken by offset and not by our reader."""

import os
import struct
from pathlib import Path

import pytest

from ambush_sim.rehearsal import encoding

CAPTURES = Path(os.environ.get("AMBUSH_TEST_DATA", os.devnull), "natnet")
pytestmark = pytest.mark.skipif(not CAPTURES.is_dir(), reason="needs real captures in $AMBUSH_TEST_DATA")
V3 = (3, 0)


def capture(name):
    return (CAPTURES / f"{name}.bin").read_bytes()


def points(data, offset, count):
    return list(struct.iter_unpack("<3f", data[offset : offset + 12 * count]))


def test_server_info_is_the_real_one_but_for_the_junk_after_the_name():
    real = capture("serverinfo_packet_v3")
    ours = encoding.server_info(V3, 1511, "239.255.42.99", application=(2, 1), ticks_per_second=3312787)
    assert (ours[:11], ours[260:]) == (real[:11], real[260:])


def test_descriptions_are_the_real_ones_byte_for_byte():
    real = capture("modeldef_packet_v3")
    ours = encoding.descriptions(
        [
            encoding.body_description(V3, "RaceQuad", 2, points(real, 45, 5)),
            encoding.marker_set_description(V3, "RaceQuad", [f"Marker{n}" for n in range(1, 6)]),
            encoding.marker_set_description(V3, "all", [f"RaceQuad_{n}" for n in range(1, 6)]),
        ]
    )
    assert ours == real


def test_a_frame_is_the_real_one_but_for_its_labelled_markers():
    real = capture("mocapframe_packet_v3")
    pose = struct.unpack_from("<8f", real, 84)
    assert pose[:7] == pytest.approx(
        (0.174447, 1.447131, -0.734304, -0.054594, 0.509948, 0.043704, -0.857358), abs=1e-6
    )
    timestamp, *ticks = struct.unpack_from("<d3Q", real, 298)
    body = encoding.RigidBody(2, pose[:3], pose[3:7], error=pose[7])

    ours = encoding.frame(V3, 162734, timestamp, [body], points(real, 16, 5), ticks)

    six_labelled_markers = 6 * 26
    assert ours == encoding.packet(encoding.FRAME, real[4:122] + bytes(4) + real[126 + six_labelled_markers :])
