"""A NatNet server on loopback that streams whatever bodies it is given, late and with losses if asked."""

import queue
import random
import socket
import threading
import time
from collections.abc import Sequence

from ambush.lab.packets import HEADER
from ambush_sim.rehearsal import encoding
from ambush_sim.rehearsal.loopback_fleet import LOOPBACK

CLIENT_TIMEOUT = 5.0  # s without a keep-alive before a unicast client is dropped
_MARKERS = ((0.06, 0.0, 0.0), (-0.03, 0.0, 0.05), (-0.04, 0.02, -0.03))

Address = tuple[str, int]


class MockMotive:
    """Call `stream` once a frame; it also answers the requests that have come. `multicast` is (group, data port)."""

    def __init__(
        self,
        names: dict[int, str],
        *,
        port: int = 0,
        version: encoding.Version = (4, 1),
        multicast: Address | None = None,
        latency: float = 0.0,
        loss: float = 0.0,
        seed: int = 0,
    ) -> None:
        self.names = names
        self._version, self._multicast, self._latency, self._loss = version, multicast, latency, loss
        self._random = random.Random(seed)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((LOOPBACK, port))
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(LOOPBACK))
        self.port: int = self._socket.getsockname()[1]
        self._clients: dict[Address, float] = {}
        self._started = time.monotonic()
        self._frames = 0
        self._in_flight: queue.SimpleQueue[tuple[float, bytes, Address] | None] = queue.SimpleQueue()
        self._network = threading.Thread(target=self._deliver, daemon=True)
        self._network.start()

    def stream(self, bodies: Sequence[encoding.RigidBody]) -> None:
        self._answer_requests()
        self._frames += 1
        self.broadcast(encoding.frame(self._version, self._frames, time.monotonic() - self._started, bodies))

    def broadcast(self, data: bytes) -> None:
        """Send a datagram wherever frames go."""
        oldest = time.monotonic() - CLIENT_TIMEOUT
        self._clients = {client: heard for client, heard in self._clients.items() if heard > oldest}
        for address in [self._multicast] if self._multicast else self._clients:
            self._send(data, address)

    def close(self) -> None:
        self._in_flight.put(None)
        self._network.join()
        self._socket.close()

    def _answer_requests(self) -> None:
        while True:
            try:
                data, client = self._socket.recvfrom(65536)
            except BlockingIOError:
                return
            request = HEADER.unpack_from(data)[0] if len(data) >= HEADER.size else None
            if request == encoding.CONNECT:
                group, data_port = self._multicast or (None, self.port)
                self._send(encoding.server_info(self._version, data_port, group), client)
                self._clients[client] = time.monotonic()
            elif request == encoding.KEEP_ALIVE and client in self._clients:
                self._clients[client] = time.monotonic()
            elif request == encoding.REQUEST_DESCRIPTIONS:
                bodies = [encoding.body_description(self._version, n, i, _MARKERS) for i, n in self.names.items()]
                everything = encoding.marker_set_description(self._version, "all", [])
                self._send(encoding.descriptions([*bodies, everything]), client)

    def _send(self, data: bytes, address: Address) -> None:
        if self._random.random() >= self._loss:
            self._in_flight.put((time.monotonic() + self._latency, data, address))

    def _deliver(self) -> None:
        for due, data, address in iter(self._in_flight.get, None):
            time.sleep(max(0.0, due - time.monotonic()))
            self._socket.sendto(data, address)
