"""What the dongle and built-in Bluetooth have in common."""

import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from myolive.acquisition.myo.protocol import Characteristic
from myolive.errors import DeviceError

Transport = Literal["dongle", "ble"]
# The longest that anything blocks before it looks at its deadline again.
TICK_SECONDS = 0.05


class Trouble(DeviceError):
    """Keeps cause and remedy apart, so that several can be put in one sentence."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(f"{cause}; {remedy}.")
        self.cause, self.remedy = cause, remedy


class Deadline:
    """Passes after `seconds`, or as soon as `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self._at, self._stop = time.monotonic() + seconds, stop

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._at or (self._stop is not None and self._stop.is_set())

    def sooner(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, self._at - time.monotonic()), self._stop)

    def anew(self, seconds: float) -> "Deadline":
        return Deadline(seconds, self._stop)


@dataclass(frozen=True)
class Wanted:
    """A band, or the way to one. Whatever is left empty is searched for."""

    transport: Transport | None = None
    port: str = ""
    address: str = ""


@dataclass(frozen=True)
class Band:
    """An armband that was heard. `rssi` is in dBm."""

    name: str
    address: str
    transport: Transport
    port: str = ""
    rssi: int | None = None

    def __post_init__(self) -> None:
        # Anyone in range chooses these names, and they reach the terminal.
        object.__setattr__(self, "name", "".join(filter(str.isprintable, self.name))[:40].strip() or "Myo")

    @property
    def source(self) -> str:
        """The --source text for exactly this band."""
        return f"dongle:{self.port}@{self.address}" if self.transport == "dongle" else f"ble:{self.address}"

    def __str__(self) -> str:
        route = f"the dongle on {self.port}" if self.transport == "dongle" else "Bluetooth"
        return f"{self.name} ({self.address}) over {route}"


class Notification(NamedTuple):
    characteristic: Characteristic
    value: bytes
    arrived: float


class Radio(Protocol):
    """Used from one thread. A call that fails, or outlasts its deadline, raises Trouble."""

    def open(self, deadline: Deadline) -> None:
        """May be called again after `close`."""

    def scan(self, enough: Callable[[Collection[Band]], bool]) -> list[Band]:
        """Listen until `enough`, asked every tick, is content with the bands heard so far."""

    def connect(self, band: Band, deadline: Deadline) -> None:
        """The band must have been heard since `open`."""

    def read(self, characteristic: Characteristic, deadline: Deadline) -> bytes: ...

    def write(self, characteristic: Characteristic, value: bytes, deadline: Deadline) -> None: ...

    def subscribe(self, characteristic: Characteristic, deadline: Deadline) -> None: ...

    def receive(self) -> list[Notification]:
        """All that has arrived, waiting at most a tick for the first."""

    def close(self) -> None:
        """Disconnect and let go of the hardware, in about a third of a second at most. Never raises."""


def link_lost() -> Trouble:
    return Trouble("The link to the armband dropped", "bring it closer and check its charge")


def no_answer() -> Trouble:
    return Trouble("The armband does not answer", "bring it closer, or plug it into USB for a moment to reset it")
