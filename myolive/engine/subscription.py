"""A bounded queue from the engine to one reader."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Literal

from myolive.engine.messages import Message, Status

Overflow = Literal["drop", "close"]


class Subscription:
    """Iterate it to block for messages until it is closed, or `drain` it on a timer or when `wake` is called.

    A full queue either drops its oldest message, counted in `dropped`, or closes, so that its reader sees an
    unbroken sequence and then `overflowed`. `status` is the engine's status just before the first message.
    """

    def __init__(
        self,
        kinds: tuple[type, ...],
        status: Status,
        capacity: int,
        overflow: Overflow,
        wake: Callable[[], object] | None,
    ) -> None:
        self.kinds, self.status = kinds, status
        self.dropped = 0
        self.closed = self.overflowed = False
        self._capacity, self._overflow, self._wake = capacity, overflow, wake
        self._queue: deque[Message] = deque()
        self._changed = threading.Condition(threading.Lock())

    def get(self, timeout: float | None = None) -> Message | None:
        """The next message; None after `timeout` seconds, or once closed and empty."""
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self.closed, timeout)
            self._changed.notify_all()
            return self._queue.popleft() if self._queue else None

    def drain(self) -> list[Message]:
        """Every waiting message, without blocking."""
        with self._changed:
            messages = list(self._queue)
            self._queue.clear()
            self._changed.notify_all()
        return messages

    def __iter__(self) -> Iterator[Message]:
        while (message := self.get()) is not None:
            yield message

    def close(self) -> None:
        """Take no more. What is waiting can still be read."""
        with self._changed:
            already, self.closed = self.closed, True
            self._changed.notify_all()
        if self._wake and not already:
            self._wake()

    def put(self, message: Message) -> None:
        with self._changed:
            if self.closed:
                return
            if len(self._queue) < self._capacity:
                self._queue.append(message)
            elif self._overflow == "close":
                self.closed = self.overflowed = True
            else:
                self._queue.popleft()
                self._queue.append(message)
                self.dropped += 1
            self._changed.notify_all()
        if self._wake:
            self._wake()

    def wait_for_room(self, stop: threading.Event) -> None:
        """Hold back a source that can wait, for a reader that must miss nothing."""
        with self._changed:
            while self._overflow == "close" and len(self._queue) > self._capacity // 2 and not self.closed:
                if stop.is_set():
                    return
                self._changed.wait(0.1)
