"""A Myo, written from myohw.h in github.com/thalmiclabs/myo-bluetooth. It shares no code with the drivers."""

import random
import struct
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


def myo_uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


def standard_uuid(short: int) -> str:
    return f"0000{short:04x}-0000-1000-8000-00805f9b34fb"


class Attribute(NamedTuple):
    service: str
    uuid: str
    flags: tuple[str, ...]


CONTROL_SERVICE = myo_uuid(0x0001)
NAME, BATTERY, FIRMWARE, COMMAND, IMU, CLASSIFIER, ENVELOPE = 0x03, 0x11, 0x17, 0x19, 0x1C, 0x23, 0x27
EMG = (0x2B, 0x2E, 0x31, 0x34)
# The header gives no handles; these are the ones pyomyo uses.
ATTRIBUTES = {
    NAME: Attribute(standard_uuid(0x1800), standard_uuid(0x2A00), ("read",)),
    BATTERY: Attribute(standard_uuid(0x180F), standard_uuid(0x2A19), ("read", "notify")),
    FIRMWARE: Attribute(CONTROL_SERVICE, myo_uuid(0x0201), ("read",)),
    COMMAND: Attribute(CONTROL_SERVICE, myo_uuid(0x0401), ("write",)),
    IMU: Attribute(myo_uuid(0x0002), myo_uuid(0x0402), ("notify",)),
    CLASSIFIER: Attribute(myo_uuid(0x0003), myo_uuid(0x0103), ("indicate",)),
    ENVELOPE: Attribute(myo_uuid(0x0004), myo_uuid(0x0104), ("notify",)),
    EMG[0]: Attribute(myo_uuid(0x0005), myo_uuid(0x0105), ("notify",)),
    EMG[1]: Attribute(myo_uuid(0x0005), myo_uuid(0x0205), ("notify",)),
    EMG[2]: Attribute(myo_uuid(0x0005), myo_uuid(0x0305), ("notify",)),
    EMG[3]: Attribute(myo_uuid(0x0005), myo_uuid(0x0405), ("notify",)),
}
# Turned a little about x, at 1 g along z and 10 degrees a second about y.
IMU_VALUE = struct.pack("<4h3h3h", 14189, 8192, 0, 0, 0, 0, 2048, 0, 160, 0)
QUEUE = 8
_PAYLOAD_SIZES = {0x01: 3, 0x03: 1, 0x04: 0, 0x07: 18, 0x09: 1, 0x0A: 1, 0x0B: 1}


class Myo:
    """Plays `frames` while EMG is enabled, and sends only what is subscribed. A radio calls `notifications`.

    Its oscillator runs at `rate`, as slow as those of real bands. The link sends every `interval` seconds (0 for
    whenever the radio asks), `budget` packets at most; a packet that finds `QUEUE` others waiting is lost.

    For faults: `in_range`, `mute` (connected but silent), `stall`, `lose`, `disorder` (the share of EMG packets that
    are overtaken by the next one or two), and `tamper`, which is given each EMG packet's number and value and returns
    the value to send, or None to lose it.
    """

    def __init__(
        self,
        frames: np.ndarray,
        speed: float = 1.0,
        loop: bool = False,
        name: str = "Emulated Myo",
        address: str = "D0:0D:00:00:00:01",
        rssi: int = -50,
        rate: float = 199.46,
        interval: float = 0.0,
        budget: int | None = None,
    ) -> None:
        self.rate, self.interval, self.budget, self.disorder = rate, interval, budget, 0.0
        self.clock: Callable[[], float] = time.monotonic
        self.frames, self.speed, self.loop = np.asarray(frames, np.int8), speed, loop
        self.name, self.address, self.rssi = name, address, rssi
        self.firmware = (1, 5, 1970, 2)
        self.battery = self._battery_told = 87
        self.in_range, self.mute, self.connected, self.off = True, False, False, False
        self.tamper: Callable[[int, bytes], bytes | None] = lambda number, value: value
        self.modes, self.sleep_mode = (0, 0, 0), 0
        self.subscribed: set[int] = set()
        self.vibrations: list[int] = []
        self.connections = self.packets = 0
        self._due = self._next_event = self._stalled_until = 0.0
        self._queue: list[tuple[int, bytes]] = []
        self._overtaken: list[tuple[int, bytes]] = []
        self._overtakers = 0
        self._random = random.Random(0)
        self._lock = threading.Lock()

    @property
    def advertising(self) -> bool:
        return self.reachable and not self.connected

    @property
    def reachable(self) -> bool:
        return self.in_range and not self.off

    @property
    def stalled(self) -> bool:
        return self.clock() < self._stalled_until

    def connect(self) -> None:
        self.connected = True
        self.connections += 1

    def disconnect(self) -> None:
        """The modes and subscriptions go with the link. The sleep mode stays."""
        with self._lock:
            self.connected, self.modes, self.subscribed = False, (0, 0, 0), set()
            self._queue, self._overtaken = [], []

    def stall(self, seconds: float) -> None:
        """Hold everything back, then send it at once."""
        self._stalled_until = self.clock() + seconds

    def lose(self, share: float, regularly: bool = False) -> None:
        """Lose this share of the EMG packets, evenly spaced or at random."""

        def tamper(number: int, value: bytes) -> bytes | None:
            lost = int((number + 1) * share) > int(number * share) if regularly else self._random.random() < share
            return None if lost else value

        self.tamper = tamper

    def read(self, handle: int) -> bytes | None:
        values = {
            NAME: self.name.encode(),
            BATTERY: bytes([self.battery]),
            FIRMWARE: struct.pack("<4H", *self.firmware),
        }
        return values.get(handle)

    def subscribe(self, handle: int, on: bool) -> bool:
        if handle not in ATTRIBUTES or not {"notify", "indicate"} & set(ATTRIBUTES[handle].flags):
            return False
        self.subscribed = self.subscribed | {handle} if on else self.subscribed - {handle}
        return True

    def write(self, handle: int, value: bytes) -> bool:
        if handle != COMMAND or len(value) < 2 or not _PAYLOAD_SIZES.get(value[0]) == value[1] == len(value) - 2:
            return False
        match tuple(value):
            case (0x01, _, emg, imu, classifier):
                with self._lock:
                    if not any(self.modes):
                        self._due = self._next_event = self.clock()
                    self.modes, self._queue = (emg, imu, classifier), self._queue if emg or imu else []
            case (0x03, _, length):
                self.vibrations.append(length)
            case (0x04, _):
                self.off = True
            case (0x09, _, mode):
                self.sleep_mode = mode
        return True

    def notifications(self) -> list[tuple[int, bytes]]:
        """The handle and value of each that has come due."""
        with self._lock:
            now, sent = self.clock(), []
            if self.stalled:
                return []
            if self.battery != self._battery_told:
                self._battery_told = self.battery
                sent.append((BATTERY, bytes([self.battery])))
            while any(self.modes) and self._next_event <= now:
                sent += self._connection_event(self._next_event if self.interval else now)
                self._next_event = self._next_event + self.interval / self.speed if self.interval else self._due
            return [(handle, value) for handle, value in sent if handle in self.subscribed and not self.mute]

    def _connection_event(self, at: float) -> list[tuple[int, bytes]]:
        while self._due <= at:
            self._due += 2 / self.rate / self.speed
            self._queue += [packet for packet in self._next_packets() if packet[0] in self.subscribed]
        count = self.budget or len(self._queue)
        if self.budget:
            del self._queue[max(QUEUE, count) :]
        sent, self._queue = self._queue[:count], self._queue[count:]
        return [each for packet in sent for each in self._shuffle(packet)]

    def _shuffle(self, packet: tuple[int, bytes]) -> list[tuple[int, bytes]]:
        if packet[0] not in EMG:
            return [packet]
        if self._overtaken:
            self._overtakers -= 1
            return [packet] if self._overtakers else [packet, self._overtaken.pop()]
        if self.disorder and self.packets > 4 and self._random.random() < self.disorder:
            self._overtaken, self._overtakers = [packet], self._random.choice((1, 1, 2))
            return []
        return [packet]

    def _next_packets(self) -> list[tuple[int, bytes]]:
        (emg, imu, _), number, count = self.modes, self.packets, len(self.frames) // 2
        if number >= count and not self.loop:
            return []
        self.packets += 1
        pair, packets = self.frames[2 * (number % count) :][:2], []
        if emg in (2, 3) and (value := self.tamper(number, pair.tobytes())) is not None:
            packets.append((EMG[number % 4], value))
        if number % 2 and emg == 1:
            packets.append((ENVELOPE, struct.pack("<8HB", *np.abs(pair.astype(int)).sum(axis=0), 0)))
        if number % 2 and imu in (1, 3):
            packets.append((IMU, IMU_VALUE))
        return packets
