"""The preallocated buffer between the source thread and the engine thread."""

import threading
from collections import deque

import numpy as np

from myolive.acquisition.source import Gap, Imu, Notice

_MAX_WAITING_IMU = 4096


class RingBuffer:
    """Frames and notices in the order they were given, for one reader.

    When it is full, the oldest frames are overwritten, counted in `overruns`, and reach the reader as a Gap.
    A `lossless` buffer makes the writer wait instead.
    """

    def __init__(self, capacity: int, channels: int, lossless: bool = False) -> None:
        self._frames = np.zeros((capacity, channels))
        self._lossless = lossless
        self._notices: deque[tuple[int, Notice]] = deque()
        self._changed = threading.Condition(threading.Lock())
        self._written = self._read = self._unreported = 0
        self._wanted, self._urgent = 0, 0
        self._closed = self._roused = False
        self.overruns = 0

    def write(self, frames: np.ndarray) -> None:
        capacity = len(self._frames)
        with self._changed:
            while len(frames) and not self._closed:
                at = self._written % capacity
                count = min(len(frames), capacity - at)
                if self._lossless:
                    count = min(count, capacity - (self._written - self._read))
                    if not count:
                        self._changed.wait()
                        continue
                self._frames[at : at + count] = frames[:count]
                frames = frames[count:]
                self._written += count
                if (overwritten := self._written - self._read - capacity) > 0:
                    self._read += overwritten
                    self._unreported += overwritten
                    self.overruns += overwritten
                if self._ready():
                    self._changed.notify_all()

    def notify(self, notice: Notice) -> None:
        with self._changed:
            if not self._closed and not (isinstance(notice, Imu) and len(self._notices) >= _MAX_WAITING_IMU):
                self._notices.append((self._written, notice))
                self._urgent += not isinstance(notice, Imu)
                if self._ready():
                    self._changed.notify_all()

    def shortfall(self) -> int:
        with self._changed:
            return max(0, self._wanted - (self._written - self._read))

    def read(self, most: int, wanted: int = 0) -> np.ndarray | Notice | None:
        """Wait for the next notice or up to `most` frames. None once closed and drained.

        A reader with no use for fewer than `wanted` frames, or for IMU readings before them, is not woken for those.
        """
        with self._changed:
            self._wanted = 0 if self._roused else min(wanted, len(self._frames))
            self._roused = False
            while not (self._ready() or self._closed):
                self._changed.wait()
            if self._written == self._read and not self._notices:
                return None
            if self._unreported:
                lost, self._unreported = self._unreported, 0
                return Gap(lost)
            until = self._notices[0][0] if self._notices else self._written
            if until <= self._read:
                notice = self._notices.popleft()[1]
                self._urgent -= not isinstance(notice, Imu)
                return notice
            at = self._read % len(self._frames)
            frames = self._frames[at : at + min(most, until - self._read)].copy()
            self._read += len(frames)
            if self._lossless:
                self._changed.notify_all()
            return frames

    def rouse(self) -> None:
        """The reader's needs have changed: void the `wanted` that it waits with, or is about to."""
        with self._changed:
            self._wanted, self._roused = 0, True
            self._changed.notify_all()

    def close(self) -> None:
        """Take no more, and release a waiting reader or writer."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _ready(self) -> bool:
        waiting = self._written - self._read
        return bool(waiting >= self._wanted or self._urgent) if self._wanted else bool(waiting or self._notices)
