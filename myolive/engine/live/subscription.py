"""A bounded queue from one engine, or from several, to one reader."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Generic, Literal, NamedTuple, Protocol, TypeVar

from myolive.engine.live.messages import Message, Status

Overflow = Literal["drop", "close"]

Item = TypeVar("Item")


class Subscriber(Protocol):
    """What an engine publishes to. It sets `status` to its own just before the first message.

    One that is `patient` can wait for its frames until the next decision, which spares the engine most of its waking.
    """

    status: Status

    @property
    def kinds(self) -> tuple[type, ...]: ...

    @property
    def closed(self) -> bool: ...

    @property
    def patient(self) -> bool: ...

    def put(self, message: Message) -> None: ...

    def wait_for_room(self, stop: threading.Event) -> None: ...

    def close(self) -> None: ...


class Queue(Generic[Item]):
    """Iterate it to block for messages until it is closed, or `drain` it on a timer or when `wake` is called.

    A full queue either drops its oldest message, counted in `dropped`, or closes, so that its reader sees an
    unbroken sequence and then `overflowed`.
    """

    def __init__(
        self,
        kinds: tuple[type, ...],
        capacity: int,
        overflow: Overflow,
        wake: Callable[[], object] | None,
        patient: bool = False,
    ) -> None:
        self.kinds, self.patient = kinds, patient
        self.dropped = 0
        self.closed = self.overflowed = False
        self._capacity, self._overflow, self._wake = capacity, overflow, wake
        self._queue: deque[Item] = deque()
        self._changed = threading.Condition(threading.Lock())

    def get(self, timeout: float | None = None) -> Item | None:
        """The next message; None after `timeout` seconds, or once closed and empty."""
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self.closed, timeout)
            self._changed.notify_all()
            return self._queue.popleft() if self._queue else None

    def drain(self) -> list[Item]:
        """Every waiting message, without blocking."""
        with self._changed:
            messages = list(self._queue)
            self._queue.clear()
            self._changed.notify_all()
        return messages

    def __iter__(self) -> Iterator[Item]:
        while (message := self.get()) is not None:
            yield message

    def close(self) -> None:
        """Take no more. What is waiting can still be read."""
        with self._changed:
            already, self.closed = self.closed, True
            self._changed.notify_all()
        if self._wake and not already:
            self._wake()

    def put(self, message: Item) -> None:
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


class Subscription(Queue[Message]):
    """One engine's messages. `status` is the engine's just before the first of them."""

    status = Status()


class FromBand(NamedTuple):
    """A message, and the place among the bands of the one that it is from."""

    band: int
    message: Message


class Tap:
    """One band's way into a queue that several share. The queue closes once every band has closed its tap."""

    status = Status()

    def __init__(self, queue: Queue[FromBand], band: int, open_taps: set[int]) -> None:
        self._queue, self._band, self._open_taps = queue, band, open_taps

    @property
    def kinds(self) -> tuple[type, ...]:
        return self._queue.kinds

    @property
    def closed(self) -> bool:
        return self._queue.closed or self._band not in self._open_taps

    @property
    def patient(self) -> bool:
        return self._queue.patient

    def put(self, message: Message) -> None:
        self._queue.put(FromBand(self._band, message))

    def wait_for_room(self, stop: threading.Event) -> None:
        self._queue.wait_for_room(stop)

    def close(self) -> None:
        self._open_taps.discard(self._band)
        if not self._open_taps:
            self._queue.close()
