import contextlib
import os
import random
import struct
from pathlib import Path

import natnet
import pytest

from ambush.lab.bodies import find_body
from ambush.lab.packets import MALFORMED, Packet, read_frame, read_names
from ambush.lab.tracking import UntrustedPose
from ambush_sim.rehearsal import encoding

CAPTURES = Path(os.environ.get("AMBUSH_TEST_DATA", os.devnull), "natnet")
needs_captures = pytest.mark.skipif(not CAPTURES.is_dir(), reason="needs real captures in $AMBUSH_TEST_DATA")
VERSIONS = [(3, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 5)]
LEVEL = (0, 0, 0, 1)


def decode_frame(data, version=(3, 0)):
    return read_frame(Packet(data), natnet.Version(*version, 0, 0))


def decode_names(data, version=(3, 0)):
    return read_names(Packet(data), natnet.Version(*version, 0, 0))


@needs_captures
@pytest.mark.parametrize(
    ("name", "expected"), [("v3", {2: "RaceQuad"}), ("v3_2", {54: "crossbow"}), ("skeleton_v3", {})]
)
def test_real_descriptions_give_the_names(name, expected):
    assert decode_names((CAPTURES / f"modeldef_packet_{name}.bin").read_bytes()) == expected


@needs_captures
def test_a_real_frame_gives_the_named_body():
    frame = decode_frame((CAPTURES / "mocapframe_packet_v3.bin").read_bytes())
    assert find_body("RaceQuad", frame, {2: "RaceQuad"}).pos == pytest.approx((0.174447, 1.447131, -0.734304), abs=1e-6)
    assert frame.timestamp == pytest.approx(1356.116667)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_force_plate_does_not_garble_the_names_after_it(version):
    plate = struct.pack("<i", 1) + b"serial\0" + struct.pack("<161f3i", *[1.0] * 161, 2, 0, 2) + b"Fx\0Fy\0"
    body = encoding.body_description(version, "pursuer", 70000, [(0, 0, 1)])
    packet = encoding.descriptions([encoding.description(version, 3, plate), body])
    assert decode_names(packet, version) == {70000: "pursuer"}


def test_descriptions_of_new_kinds_and_with_new_fields_are_skipped_by_their_size():
    longer = encoding.body_description((4, 5), "p0", 1, [])[8:] + b"a new field"
    entries = [encoding.description((4, 5), 1, longer), encoding.description((4, 5), 9, bytes(30))]
    packet = encoding.descriptions([*entries, encoding.body_description((4, 5), "p1", 2, [])])
    assert decode_names(packet, (4, 5)) == {1: "p0", 2: "p1"}


def test_a_name_in_a_code_page_does_not_hide_the_others():
    bodies = [encoding.body_description((3, 0), name, number, []) for number, name in enumerate(["K?fer", "p0"])]
    assert decode_names(encoding.descriptions(bodies).replace(b"K?fer", b"K\xe4fer"))[1] == "p0"


def test_a_huge_count_is_refused_rather_than_believed():
    huge = struct.pack("<I", 2**32 - 1)
    with pytest.raises(MALFORMED):
        decode_names(encoding.descriptions([encoding.description((3, 0), 0, b"set\0" + huge)]))
    with pytest.raises(MALFORMED):  # one force plate with one channel of that many samples
        decode_frame(encoding.packet(encoding.FRAME, struct.pack("<9i", 1, 0, 0, 0, 0, 0, 1, 1, 1) + huge))


@pytest.mark.parametrize("version", VERSIONS)
def test_damaged_packets_raise_only_the_errors_that_the_link_expects(version):
    rng = random.Random(0)
    samples = {
        decode_frame: encoding.frame(version, 1, 1.0, [encoding.RigidBody(1, (1, 2, 3), LEVEL)], [(0, 0, 0)]),
        decode_names: encoding.descriptions([encoding.body_description(version, "p0", 1, [(0, 0, 1)] * 3)]),
    }
    for decode, sample in samples.items():
        for length in range(len(sample)):
            with pytest.raises(MALFORMED):
                decode(sample[:length], version)
        for _ in range(500):
            damaged = bytearray(sample)
            for _ in range(3):
                damaged[rng.randrange(4, len(damaged))] = rng.choice([1, 2, 3, 255, rng.randrange(256)])
            with contextlib.suppress(*MALFORMED):
                decode(bytes(damaged), version)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("tb1", r"expected rigid body 'tb1', but Motive streams 'TB1' \(id 5\), 'twin' \(id 6\), 'twin' \(id 7\)"),
        (9, "expected rigid body 9, but"),
        ("5", "expected rigid body '5', but"),
        ("twin", "2 rigid bodies match 'twin'"),
        (7, "not tracking rigid body 7"),
    ],
)
def test_a_body_that_cannot_be_used_is_explained(wanted, message):
    bodies = [encoding.RigidBody(number, (1, 0, 1), LEVEL, tracked=number != 7) for number in (5, 6, 7)]
    with pytest.raises(UntrustedPose, match=message):
        find_body(wanted, decode_frame(encoding.frame((3, 0), 1, 1.0, bodies)), {5: "TB1", 6: "twin", 7: "twin"})
