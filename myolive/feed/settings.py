"""Which feeds to run, in the words of the command line."""

from dataclasses import dataclass, field

from myolive.errors import InputError

DEFAULT_WS = "8765"
MYO_CONNECT = "10138"
DEFAULT_LSL = "myolive"
LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class FeedSettings:
    """True if any feed is on. `wait_for` is the number of clients to wait for before the first source starts."""

    ws: str | None = None
    myo_connect: str | None = None
    osc: tuple[str, ...] = ()
    lsl: str | None = None
    keys: str | None = None
    token: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    wait_for: int = 0
    osc_in: str | None = None

    def __bool__(self) -> bool:
        return any((self.ws, self.myo_connect, self.osc, self.lsl, self.keys, self.osc_in))


def split_address(text: str) -> tuple[str, int]:
    """The host and port in "PORT", "HOST:PORT" or "[IPv6]:PORT"."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isdecimal() and len(port) <= 5 and int(port) <= 65535) or "/" in host:
        raise InputError(f"{text!r} is not an address; give PORT or HOST:PORT, with a port up to 65535.")
    return host.strip("[]") or LOOPBACK, int(port)


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
