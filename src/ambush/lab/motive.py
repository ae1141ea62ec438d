"""A connection to Motive that looks after itself: it reconnects, keeps names current and passes on only live frames."""

import math
import socket
import time

import natnet

from ambush.lab.fleet import Motive
from ambush.lab.packets import HEADER, MALFORMED, Frame, Packet, read_frame, read_names
from ambush.lab.source_clock import SourceClock
from ambush.lab.tracking import UntrustedPose

OLDEST, NEWEST = (3, 0), (4, 5)
CONNECT_TIMEOUT = 0.3  # s for each attempt
SILENCE = 1.0  # s without a live frame before connecting afresh
REQUEST_PERIOD = 1.0  # s between keep-alives, and between requests for names


class _Client(natnet.NatNetClient):
    """The library's sockets, handshake and requests, with the step that receives a datagram replaced.

    The original listens to any sender, answers each datagram with a keep-alive, and dies of a frame that overtakes
    the handshake. It has no hook for this, which is why the library's version is pinned.
    """

    def __init__(self, settings: Motive) -> None:
        server = str(settings.server)
        local = str(settings.local or _address_facing(server, settings.command_port))
        super().__init__(
            server, local, str(settings.group), settings.command_port, settings.data_port, settings.multicast
        )
        self.frames: list[Frame] = []
        self.names: dict[int, str] | None = None
        self.malformed = 0

    def _NatNetClient__process_socket(self, source: socket.socket, **_: object) -> bool:
        try:
            data, (sender, _port) = source.recvfrom(65536)
        except BlockingIOError:
            return False
        if sender == self.server_ip_address:
            try:
                self._decode(Packet(data))
            except MALFORMED:
                self.malformed += 1
        return True

    def _decode(self, packet: Packet) -> None:
        if not self.connected:
            if packet.message_id == self.NAT_SERVERINFO:
                packet.pointer -= HEADER.size
                self._NatNetClient__process_message(packet)
        elif packet.message_id == self.NAT_FRAMEOFDATA:
            self.frames.append(read_frame(packet, self.protocol_version))
        elif packet.message_id == self.NAT_MODELDEF:
            self.names = read_names(packet, self.protocol_version)


class MotiveLink:
    """Call `poll` regularly. `problem` says why there are no frames, and is empty while they flow."""

    def __init__(self, settings: Motive) -> None:
        self.problem = "not connected yet"
        self.server = ""
        self.malformed = 0
        self._settings = settings
        self._address = f"{settings.server}:{settings.command_port}"
        self._client: _Client | None = None
        self.connections = 0  # Motive's timestamps may begin anew with each
        self._clock = SourceClock()
        self._heard = self._asked = self._tried = -math.inf

    @property
    def names(self) -> dict[int, str] | None:
        """Rigid bodies' names by streaming id; None until this connection has been told."""
        return self._client.names if self._client else None

    def poll(self) -> Frame | None:
        """The newest live frame since the last call. Blocks only while connecting, for CONNECT_TIMEOUT at most."""
        try:
            if self._client is None and time.monotonic() - self._tried > CONNECT_TIMEOUT:
                self._connect()
            return self._receive(self._client) if self._client else None
        except TimeoutError:
            self._drop(f"Motive does not answer at {self._address}: check that it streams, and on which interface")
        except natnet.NatNetProtocolError as error:
            self._drop(str(error))
        except (OSError, natnet.NatNetNetworkError) as error:
            self._drop(f"cannot reach Motive at {self._address}: {getattr(error, 'inner_error', error)}")
        return None

    def close(self) -> None:
        if self._client is not None:
            self._client.shutdown()
        self._client = None

    def _connect(self) -> None:
        self._tried = time.monotonic()
        self._client = _Client(self._settings)
        self._client.connect(CONNECT_TIMEOUT)
        info = self._client.server_info
        version = info.nat_net_protocol_version
        self.server = f"{info.application_name} {info.server_version}, NatNet {version}"
        if not OLDEST <= (version.major, version.minor) <= NEWEST:
            raise natnet.NatNetProtocolError(f"{self.server}: only NatNet 3.0 to 4.5 is understood; use pose_topic")
        self._clock, self.connections = SourceClock(), self.connections + 1
        self._heard, self._asked = time.monotonic(), -math.inf

    def _receive(self, client: _Client) -> Frame | None:
        # The library misreads the "models changed" flag from 4.1 on, so names are asked for by the clock.
        if client.names is None or time.monotonic() - self._asked > REQUEST_PERIOD:
            self._asked = time.monotonic()
            client.request_modeldef()
            if not client.use_multicast:
                client.send_request(client.NAT_KEEPALIVE)
        client.update_sync()
        frames, client.frames = client.frames, []
        self.malformed, client.malformed = self.malformed + client.malformed, 0
        now = time.monotonic()
        live = [frame for frame in frames if self._is_live(frame, now)]
        if live:
            self._heard, self.problem = now, ""
            return live[-1]
        if now - self._heard > SILENCE:
            mode = "Multicast" if client.use_multicast else "Unicast"
            self._drop(f"no live frames from Motive at {self._address}: check that it is live and set to {mode}")
        return None

    def _is_live(self, frame: Frame, now: float) -> bool:
        try:
            self._clock.lag(frame.timestamp, now)
        except UntrustedPose:
            return False
        return True

    def _drop(self, problem: str) -> None:
        self.problem = problem
        self.close()


def _address_facing(server: str, port: int) -> str:
    """This machine's address on the route to the server. Connecting a UDP socket sends nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((server, port))
        return probe.getsockname()[0]
