"""A problem report's radio traffic behind the real driver, in virtual time, so that it takes a moment and never varies.

The dongle's bytes go through pyomyo and the framer too. Over Bluetooth the capture stands in for bleak.
"""

import zipfile
from collections import deque
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from myolive.acquisition import reconnecting
from myolive.acquisition.myo import discovery, protocol, radio
from myolive.acquisition.myo.capture_file import parse_capture
from myolive.acquisition.myo.radio import TICK_SECONDS, Band, Notification, Trouble, Wanted
from myolive.acquisition.myo.source import ArmbandSource
from myolive.errors import InputError, MyoliveError

_BY_HANDLE = {each.handle: each for each in (*protocol.EMG, protocol.IMU, protocol.BATTERY)}
_MOST_BYTES = 200_000_000


def read_captures(path):
    """Each band's connections, by the name of its file, from a report or from one radio.json of it."""
    try:
        if not zipfile.is_zipfile(path):
            with Path(path).open("rb") as file:
                return {Path(path).name: parse_capture(file.read(_MOST_BYTES), str(path))}
        with zipfile.ZipFile(path) as report:
            names = [name for name in report.namelist() if name.endswith("radio.json")]
            captures = {name: parse_capture(report.open(name).read(_MOST_BYTES), str(path)) for name in names}
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read {path} ({error}); give a problem report.") from None
    if not captures:
        raise InputError(f"{path} holds no radio traffic; ask for a report that is saved with the signal.")
    return captures


class Replay:
    """`log` has the time of each array of frames and each notice, and of each error that kept a source from opening."""

    def __init__(self, connections):
        self.now, self.log = 0.0, []
        self._waiting, self._entries = deque(connections), deque()
        self._offset, self._stopped = 0.0, False
        clock = SimpleNamespace(monotonic=lambda: self.now, sleep=lambda seconds: None)
        make_radio = discovery.make_radio
        with ExitStack() as patches:
            timed = [radio, reconnecting]
            if any(connection.transport == "dongle" for connection in connections):
                from myolive.acquisition.myo import dongle

                timed.append(dongle)
                patches.enter_context(patch.object(dongle.serial, "Serial", lambda *_, **__: _Port(self)))
            for module in timed:
                patches.enter_context(patch.object(module, "time", clock))

            def either(route, *more):
                return _Bluetooth(self) if route.transport == "ble" else make_radio(route, *more)

            patches.enter_context(patch.object(discovery, "make_radio", either))
            while self._waiting:
                self._run_source()

    def of(self, kind):
        return [item for _, item in self.log if isinstance(item, kind)]

    @property
    def frames(self):
        return np.vstack(self.of(np.ndarray))

    def _run_source(self):
        transport, count = self._waiting[0].transport, len(self._waiting)
        address = next((each.address for each in self._waiting if each.address), "")
        self._source = source = ArmbandSource(Wanted(transport, "the captured port" * (transport == "dongle"), address))
        self._stopped, self.now = False, max(self.now, self._waiting[0].began + self._offset)
        try:
            source.open(self)
            source.stream(SimpleNamespace(write=self._record, notify=self._record, shortfall=lambda: 0), self)
        except MyoliveError as error:
            self._record(error)
            if count == len(self._waiting):
                raise  # this computer cannot run the driver
        finally:
            source.close()

    def _record(self, item):
        self.log.append((self.now, item))

    # As the source's `stop`.
    def is_set(self):
        return self._stopped

    def wait(self, seconds):
        if self._is_last:
            return True
        self.now = max(self.now, self._waiting[0].began + self._offset)
        return False

    # For the two radios below.
    @property
    def _is_last(self):
        return not self._waiting or self._waiting[0].first

    @property
    def opening(self):
        return len(self._entries) > len(self._connection.latest)

    def next_connection(self):
        if not self._waiting:
            raise Trouble("The capture ends here", "there is no more to play")
        self._connection = connection = self._waiting.popleft()
        self._entries, self._offset = deque([*connection.opening, *connection.latest]), self.now - connection.began
        self._source.imu_wanted = connection.imu_wanted

    def peek(self):
        return self._entries[0] if self._entries else None

    def take(self, at_once=False):
        """The next entry, with its time on this clock, which moves on to it. `at_once` brings it forward instead."""
        after_hole = self._connection.trimmed and len(self._entries) == len(self._connection.latest)
        entry = self._entries.popleft()
        if at_once or after_hole:
            self._offset = self.now - entry.time
        self.now = max(self.now, entry.time + self._offset)
        if entry.kind == "trouble":
            raise Trouble(*entry.words[1:])
        return entry._replace(time=entry.time + self._offset)

    def skip(self):
        self._entries.popleft()

    def idle(self):
        self.now += TICK_SECONDS
        self._stopped |= not self._entries and self._is_last and self._connection.streamed


class _Port:
    """Until EMG flows, an answer waits for its command. After that, each read gets what the owner's read got."""

    def __init__(self, replay):
        self._replay, self._unread = replay, b""
        replay.next_connection()
        if (entry := replay.peek()) and entry.kind == "trouble":
            replay.take()

    @property
    def in_waiting(self):
        return len(self._unread)

    def read(self, count):
        if count and not self._unread:
            self._arrive()
        data, self._unread = self._unread[:count], self._unread[count:]
        return data

    def write(self, data):
        replay = self._replay
        # A driver that knows the band's address ends its scan sooner than the owner's did.
        while replay.opening and (entry := replay.take(at_once=True)).kind != "sent":
            self._receive(entry)

    def close(self):
        pass

    def _arrive(self):
        replay = self._replay
        while (entry := replay.peek()) and entry.kind == "sent" and not replay.opening:
            replay.take()
        self._receive(replay.take()) if entry and entry.kind != "sent" else replay.idle()

    def _receive(self, entry):
        if entry.kind == "broken":
            raise OSError("the owner's port failed here")
        self._unread += entry.data


class _Bluetooth:
    def __init__(self, replay):
        self._replay = replay

    def open(self, deadline):
        self._replay.next_connection()
        self._answer("open")

    def scan(self, enough):
        return [Band("", address, "ble") for address in self._answer("scan").words[1:]]

    def connect(self, band, deadline):
        self._answer("connect")

    def read(self, characteristic, deadline):
        return self._answer("read").data

    def write(self, characteristic, value, deadline):
        if (entry := self._replay.peek()) and entry.words[:1] == ("write",):
            self._replay.take()

    def subscribe(self, characteristic, deadline):
        self._answer("subscribe")

    def receive(self):
        replay, heard = self._replay, []
        while entry := replay.peek():
            if entry.words[:1] == ("write",):  # a buzz, say, that nobody asks for here
                replay.skip()
            elif (entry := replay.take()).kind == "polled":
                return heard
            elif entry.kind == "heard":
                heard.append(Notification(_BY_HANDLE[entry.data[0]], entry.data[1:], entry.time))
        replay.idle()
        return heard

    def close(self):
        pass

    def _answer(self, call):
        if not ((entry := self._replay.peek()) and entry.words[:1] == (call,)):
            raise Trouble(f"The capture has no answer to {call} here", "it ends, or is of another driver")
        return self._replay.take()
