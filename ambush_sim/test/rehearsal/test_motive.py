"""The link against the mock, over real UDP on loopback."""

import contextlib
import shutil
import socket
import subprocess
import sys
import threading
import time

import pytest

from ambush.lab.fleet import Motive
from ambush.lab.motive import MotiveLink
from ambush_sim.rehearsal import encoding
from ambush_sim.rehearsal.mock_motive import LOOPBACK, MockMotive

BODY = encoding.RigidBody(12, (1.0, 0.25, -2.0), (0.0, 0.0, 0.0, 1.0))


@contextlib.contextmanager
def streaming(**options):
    motive, done = MockMotive({12: "p0"}, **options), threading.Event()

    def stream():
        while not done.wait(0.01):
            motive.stream([BODY])

    thread = threading.Thread(target=stream)
    thread.start()
    try:
        yield motive
    finally:
        done.set()
        thread.join()
        motive.close()


def link_to(motive, **settings):
    return contextlib.closing(MotiveLink(Motive(server=LOOPBACK, command_port=motive.port, **settings)))


def poll_until(link, condition=lambda frame: frame):
    deadline = time.monotonic() + 20
    while not condition(frame := link.poll()):
        assert time.monotonic() < deadline, link.problem
        time.sleep(0.01)
    return frame


@pytest.mark.parametrize("version", [(3, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 3), (4, 4), (4, 5)])
def test_every_version_gives_poses_and_names(version):
    with streaming(version=version) as motive, link_to(motive) as link:
        (body,) = poll_until(link, lambda frame: frame and link.names).rigid_bodies
        assert (body.id_num, body.pos, body.tracking_valid) == (12, BODY.position, True)
        assert (link.names, link.problem, link.malformed) == ({12: "p0"}, "", 0)


@pytest.mark.parametrize("version", [(2, 10), (4, 6)])
def test_an_unknown_version_is_refused(version):
    with streaming(version=version) as motive, link_to(motive) as link:
        assert poll_until(link, lambda frame: frame or "only NatNet 3.0 to 4.5" in link.problem) is None


def test_it_reconnects_to_a_restarted_motive_of_another_version():
    with streaming(version=(3, 0)) as motive, contextlib.ExitStack() as later:
        link = later.enter_context(link_to(motive))
        poll_until(link)
        closing = later.pop_all()
    with closing:
        poll_until(link, lambda _: "does not answer" in link.problem)
        with streaming(port=motive.port, version=(4, 2)):
            assert poll_until(link).rigid_bodies[0].pos == BODY.position
            assert "NatNet 4.2" in link.server


def test_it_connects_through_heavy_loss():
    with streaming(loss=0.4, latency=0.05) as motive, link_to(motive) as link:
        assert poll_until(link, lambda frame: frame and link.names).rigid_bodies[0].pos == BODY.position


def test_a_renamed_body_is_noticed():
    with streaming() as motive, link_to(motive) as link:
        poll_until(link, lambda _: link.names == {12: "p0"})
        motive.names = {12: "renamed"}
        poll_until(link, lambda _: link.names == {12: "renamed"})


def test_malformed_packets_are_counted_and_survived():
    whole = encoding.frame((4, 1), 1, 1.0, [BODY])
    junk = [b"", b"\x07", whole[:30], encoding.packet(encoding.FRAME, whole[4:30]), encoding.packet(5, b"\xff" * 40)]
    with streaming() as motive, link_to(motive) as link:
        poll_until(link)
        for data in junk:
            motive.broadcast(data)
        assert poll_until(link, lambda frame: frame and link.malformed >= len(junk)).rigid_bodies[0].id_num == 12


def test_packets_from_another_address_are_ignored():
    with streaming() as motive, link_to(motive) as link, socket.socket(type=socket.SOCK_DGRAM) as other:
        first = poll_until(link)
        other.bind(("127.0.0.2", 0))
        for client in list(motive._clients):
            other.sendto(encoding.frame((4, 1), 1, 1e6, []), client)
        assert poll_until(link).rigid_bodies == first.rigid_bodies


def test_multicast_in_a_network_namespace_of_its_own():
    isolated = ["unshare", "--user", "--map-root-user", "--net"]
    if not shutil.which("ip") or not shutil.which("unshare") or subprocess.run([*isolated, "true"]).returncode:
        pytest.skip("cannot make a network namespace here")
    script = 'ip link set lo up multicast on && exec "$@"'
    child = subprocess.run(
        [*isolated, "sh", "-c", script, "sh", sys.executable, __file__], capture_output=True, text=True
    )
    assert child.stdout.strip() == str(BODY.position), child.stderr


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], "not in a namespace"
    with streaming(multicast=("239.255.42.99", 1511)) as server, link_to(server, multicast=True) as client:
        print(poll_until(client, lambda frame: frame and client.names).rigid_bodies[0].pos)
