"""A radio's recent traffic with its times, kept in memory for a problem report. scripts/replay_radio.py plays it.

For the dongle that is every byte on its port. For built-in Bluetooth it is all that the system hands over.
"""

import time
from collections import deque
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple, TypeVar

from myolive.acquisition.myo.protocol import Characteristic
from myolive.acquisition.myo.radio import Band, Deadline, Notification, Radio, Transport, Trouble

KEPT_SECONDS = 60
# Of the connections that streamed, and again of the attempts that failed, so that retrying cannot push a fault out.
KEPT_CONNECTIONS = 3
_MOST_OPENING, _MOST_LATEST = 10_000, 50_000

# On the dongle's port, bytes are "sent" or "read", or the port is "broken". Over Bluetooth a call has an "answer", and
# each `receive` gives what was "heard" and is then "polled". Either may end in "trouble".
Kind = Literal["sent", "read", "broken", "answer", "heard", "polled", "trouble"]
Result = TypeVar("Result")


class Entry(NamedTuple):
    time: float
    kind: Kind
    data: bytes = b""
    words: tuple[str, ...] = ()


class Connection:
    """From opening a radio to closing it: all of the `opening` up to the first EMG, and the `latest` minute after.

    `first` marks the one with which a source began, and `trimmed` that traffic is missing between the two parts.
    """

    def __init__(self, transport: Transport, first: bool = False) -> None:
        self.transport, self.first, self.began = transport, first, time.monotonic()
        self.address = ""
        self.streamed = self.trimmed = self.imu_wanted = self.over = False
        self.opening: list[Entry] = []
        self.latest: deque[Entry] = deque(maxlen=_MOST_LATEST)

    def note(self, kind: Kind, data: bytes = b"", words: tuple[str, ...] = (), at: float | None = None) -> None:
        if self.over:
            return
        entry = Entry(time.monotonic() if at is None else at, kind, data, words)
        if self.streamed:
            self.latest.append(entry)
            while entry.time - self.latest[0].time > KEPT_SECONDS or len(self.latest) == _MOST_LATEST:
                self.latest.popleft()
                self.trimmed = True
        elif len(self.opening) < _MOST_OPENING:
            self.opening.append(entry)

    def note_trouble(self, trouble: Trouble, call: str = "open") -> None:
        self.note("trouble", words=(call, trouble.cause, trouble.remedy))


class Capture:
    """One source at a time writes to it, and any thread may read `connections`."""

    def __init__(self) -> None:
        self.connections: tuple[Connection, ...] = ()
        self._first = True

    @property
    def connected(self) -> Connection:
        """The last on which a band was called."""
        return next((each for each in reversed(self.connections) if each.address), None) or Connection("ble")

    def new_source(self) -> None:
        self._first = True

    def end(self) -> None:
        """The source is closing. Its goodbye would look like a link that drops."""
        self.connected.over = True

    def begin(self, transport: Transport) -> Connection:
        connection, self._first = Connection(transport, self._first), False
        streamed = [each for each in self.connections if each.streamed][-KEPT_CONNECTIONS:]
        failed = [each for each in self.connections if not each.streamed][-KEPT_CONNECTIONS:]
        self.connections = (*(each for each in self.connections if each in streamed + failed), connection)
        return connection


class CapturedRadio:
    """Passes every call on, and notes what came of it."""

    def __init__(self, radio: Radio, capture: Capture) -> None:
        self._radio, self._capture = radio, capture

    def open(self, deadline: Deadline) -> None:
        self._connection = self._capture.begin("ble")
        self._answer("open", lambda: self._radio.open(deadline))

    def scan(self, enough: Callable[[Collection[Band]], bool]) -> list[Band]:
        bands = self._outcome("scan", lambda: self._radio.scan(enough))
        self._connection.note("answer", words=("scan", *(band.address for band in bands)))
        return bands

    def connect(self, band: Band, deadline: Deadline) -> None:
        self._connection.address = band.address
        self._answer("connect", lambda: self._radio.connect(band, deadline))

    def read(self, characteristic: Characteristic, deadline: Deadline) -> bytes:
        value = self._outcome("read", lambda: self._radio.read(characteristic, deadline))
        self._connection.note("answer", value, ("read",))
        return value

    def write(self, characteristic: Characteristic, value: bytes, deadline: Deadline) -> None:
        self._answer("write", lambda: self._radio.write(characteristic, value, deadline), value)

    def subscribe(self, characteristic: Characteristic, deadline: Deadline) -> None:
        self._answer("subscribe", lambda: self._radio.subscribe(characteristic, deadline))

    def receive(self) -> list[Notification]:
        notifications = self._outcome("receive", self._radio.receive)
        for characteristic, value, arrived in notifications:
            self._connection.note("heard", bytes([characteristic.handle]) + value, at=arrived)
        self._connection.note("polled")
        return notifications

    def close(self) -> None:
        self._radio.close()

    def _answer(self, call: str, work: Callable[[], None], data: bytes = b"") -> None:
        self._outcome(call, work)
        self._connection.note("answer", data, (call,))

    def _outcome(self, call: str, work: Callable[[], Result]) -> Result:
        try:
            return work()
        except Trouble as trouble:
            self._connection.note_trouble(trouble, call)
            raise
