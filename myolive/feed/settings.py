"""Which feeds to run, in the words of the command line."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from myolive.errors import InputError

DEFAULT_WS = "8765"
MYO_CONNECT = "10138"
DEFAULT_LSL = "myolive"
LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class FeedSettings:
    """True if any feed is on. `wait_for` is the number of clients to wait for before the first source starts.

    `actions` are each [BAND=]SET. `midi` is the name of a port, or "" for the usual one.
    """

    ws: str | None = None
    myo_connect: str | None = None
    osc: tuple[str, ...] = ()
    lsl: str | None = None
    keys: str | None = None
    token: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    wait_for: int = 0
    osc_in: str | None = None
    actions: tuple[str, ...] = ()
    midi: str | None = None
    serial: str | None = None

    def __bool__(self) -> bool:
        return (
            any((self.ws, self.myo_connect, self.osc, self.osc_in, self.lsl, self.serial, self.keys, self.actions))
            or self.midi is not None
        )

    def actions_by_band(self, bands: Collection[str]) -> dict[str, str | None]:
        """The set for each band that is to act. None is the usual set for MIDI."""
        from myolive.engine.choosing.setups import for_each_band

        chosen = for_each_band([*filter(None, [self.keys]), *self.actions], bands)
        return {band: chosen.get(band) for band in bands if band in chosen or self.midi is not None}

    def without_actions(self) -> "FeedSettings":
        """For the window, which runs them itself."""
        return replace(self, keys=None, actions=(), midi=None)


def split_address(text: str) -> tuple[str, int]:
    """The host and port in "PORT", "HOST:PORT" or "[IPv6]:PORT"."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isdecimal() and len(port) <= 5 and int(port) <= 65535) or "/" in host:
        raise InputError(f"{text!r} is not an address; give PORT or HOST:PORT, with a port up to 65535.")
    return host.strip("[]") or LOOPBACK, int(port)


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
