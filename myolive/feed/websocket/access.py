"""Where a WebSocket server listens, and whom it lets in."""

import errno
import hmac
import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from myolive.errors import InputError
from myolive.feed.settings import LOOPBACK, join_address

MIN_TOKEN_LENGTH = 12
_USUAL_PORTS = {"http": 80, "https": 443}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost" or host.lower().endswith(".localhost")


class Gate:
    """With a token, lets in whoever shows it. Without one, programs, local pages and pages of the allowed sites."""

    def __init__(self, host: str, token: str | None, origins: Iterable[str]) -> None:
        if not is_loopback(host) and len(token or "") < MIN_TOKEN_LENGTH:
            raise InputError(
                f"Listening on {host} would let other computers read the armband; "
                f"add --token with a secret of at least {MIN_TOKEN_LENGTH} characters."
            )
        self._token = token
        self._sites = {site for origin in origins for site in _sites_named(origin)}

    def refusal(self, origins: list[str], token: str) -> tuple[int, str] | None:
        """The HTTP status and the reason, if a request with these Origin headers and this token is refused."""
        if self._token:
            if hmac.compare_digest(*(text.encode(errors="replace") for text in (token, self._token))):
                return None
            return 401, "its token is missing or wrong; add ?token=SECRET to the address"
        for origin in origins:
            site = _site(origin)
            if site and (site in self._sites or site[0] == "file" or is_loopback(site[1])):
                continue
            # Browsers send "null" for a file, but also for a sandboxed frame, which any site can make.
            if origin == "null":
                return 403, (
                    "its page is a file or a frame, which any site could pose as; "
                    "serve the page from localhost, or add --allow-origin null"
                )
            return 403, f"its page is from {origin[:100]!a}; if you trust that site, name it with --allow-origin"
        return None


def _site(origin: str) -> tuple[str, str, int | None] | None:
    """Scheme, host and port, or None if it is no origin."""
    if origin == "null":
        return "null", "", None
    try:
        parts = urlsplit(origin)
        host = (parts.hostname or "").encode("idna").decode()
        return (parts.scheme, host, parts.port or _USUAL_PORTS.get(parts.scheme)) if "://" in origin else None
    except ValueError:
        return None


def _sites_named(text: str) -> list[tuple[str, str, int | None]]:
    origins = [text] if "://" in text or text == "null" else [f"{scheme}://{text}" for scheme in _USUAL_PORTS]
    sites = [site for origin in origins if (site := _site(origin)) and (site[1] or text == "null")]
    if not sites or "*" in text:
        raise InputError(f"{text!r} is not a site; give --allow-origin one name, such as https://example.org.")
    return sites


def listen_on(host: str, port: int, remedy: str) -> list[socket.socket]:
    """Listening sockets. The default host has two, as "localhost" means ::1 to some clients."""
    first = None
    try:
        local = host.lower() in (LOOPBACK, "localhost")
        first = _bind(LOOPBACK if local else host, port)
        if not local:
            return [first]
        try:
            return [first, _bind("::1", first.getsockname()[1])]
        except OSError as error:
            if error.errno == errno.EADDRINUSE and port:
                raise
            return [first]
    except (OSError, UnicodeError, TypeError) as error:
        if first:
            first.close()
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use by another program; {remedy}.") from None
        if code == errno.EACCES:
            raise InputError(f"Port {port} is reserved by the system; choose another, above 1023.") from None
        raise InputError(
            f"Cannot listen on {join_address(host, port)}; give an address of this computer, or only the port."
        ) from None


def _bind(host: str, port: int) -> socket.socket:
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
