"""Who may use the console: the address that it listens on, the names that it answers to, and the two tokens."""

import ipaddress
import json
import os
import secrets
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args
from urllib.parse import urlsplit

import ifaddr

from ambush.files import naming
from ambush.scenario import InputError

Role = Literal["operator", "driver"]

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8642
_TOKEN_BYTES = 16
_DEFAULT_PORTS = {"http": 80, "https": 443}


class AccessFile:
    """A console's port and tokens, in a file that only this user can read. It may be empty or missing at first."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            kept = json.loads((path.read_text() if path.exists() else "") or '{"port": 0, "tokens": {}}')
            self.port: int = int(kept["port"])
            self.tokens: dict[Role, str] = dict(kept["tokens"])
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{path}: not a console's access file; name a new file") from None

    def save(self, port: int, tokens: dict[Role, str]) -> None:
        with naming(self._path):
            descriptor, draft = tempfile.mkstemp(dir=self._path.parent)  # its mode is 0600
            with open(descriptor, "w") as file:
                json.dump({"port": port, "tokens": tokens}, file)
            os.replace(draft, self._path)


class Access:
    """`url` is the address that browsers use, if a proxy or a container stands between them and `host`.

    In `keep`, the tokens and the port outlive this process, so that open pages go on working with the next.
    """

    def __init__(self, host: str, port: int, url: str = "", keep: AccessFile | None = None) -> None:
        self.url = url.rstrip("/") or f"http://{_in_brackets(_reachable(host))}:{port}"
        self.tokens: dict[Role, str] = dict(keep.tokens) if keep else {}
        self._port, self._keep = port, keep
        for role in get_args(Role):
            if role not in self.tokens:
                self.renew(role)
        self._names = {"localhost", urlsplit(self.url).hostname}

    @property
    def local_only(self) -> bool:
        return _is_loopback(urlsplit(self.url).hostname or "")

    def renew(self, role: Role) -> None:
        self.tokens[role] = secrets.token_urlsafe(_TOKEN_BYTES)
        if self._keep:
            self._keep.save(self._port, self.tokens)

    def link(self, role: Role, drives: bool = False) -> str:
        """The token is in the fragment, which a browser sends to no server and no log."""
        return f"{self.url}/{'drive' if drives or role == 'driver' else ''}#{self.tokens[role]}"

    def role_of(self, token: str) -> Role | None:
        given = token.encode(errors="replace")
        return next((role for role, own in self.tokens.items() if secrets.compare_digest(given, own.encode())), None)

    def knows_host(self, host: str, local_address: str) -> bool:
        """Whether a Host header names this server. Any other name could be a web site's, rebound to this address."""
        origin = _origin(f"http://{host}")
        return origin is not None and (origin[1] in self._names | {local_address} or _is_loopback(origin[1]))

    def knows_origin(self, origin: str, host: str) -> bool:
        """Whether an Origin header is that of the console's own pages."""
        found = _origin(origin)
        return found is not None and found in (_origin(f"http://{host}"), _origin(self.url))


def check_url(key: str, url: str) -> None:
    if url and (_origin(url) is None or not url.isascii() or any(mark in url for mark in "?#@ ")):
        raise InputError(f"{key}: should be an address such as https://lab.example.org:8443 (found {url!r:.80})")


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. Port 0 takes any that is free."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        if not host:  # the socket library would take it for every interface
            raise ValueError("give an address")
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        hint = "; choose another port, or 0 for any that is free" if "in use" in cause else ""
        raise InputError(f"the console cannot listen on {host!r:.80}, port {port}: {cause}{hint}") from None


def _origin(url: str) -> tuple[str, str, int] | None:
    """Scheme, host name and port."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in _DEFAULT_PORTS and parts.hostname and parts.username is None:
            return parts.scheme, parts.hostname, parts.port or _DEFAULT_PORTS[parts.scheme]
    return None


def _reachable(host: str) -> str:
    """For "every interface", this computer's first address on a network. Wi-Fi leads, since phones are on it."""
    if host not in ("0.0.0.0", "::"):
        return host
    adapters = sorted(ifaddr.get_adapters(), key=lambda adapter: not adapter.name.startswith("wl"))
    found = [ip.ip if isinstance(ip.ip, str) else ip.ip[0] for adapter in adapters for ip in adapter.ips]
    alike = [address for address in map(ipaddress.ip_address, found) if (address.version == 6) == (host == "::")]
    return next((str(address) for address in alike if not (address.is_loopback or address.is_link_local)), "localhost")


def _in_brackets(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"
