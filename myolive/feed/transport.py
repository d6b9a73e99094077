"""What every transport shares: a subscription, a thread of its own, and an end for every start."""

import asyncio
import logging
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import Protocol

from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event as EngineEvent
from myolive.engine.live.messages import Status
from myolive.engine.live.subscription import FromBand, Queue, Tap
from myolive.feed.events import Event, Translator, kinds_for
from myolive.recognition.model.model import Model

# Long waits are made in slices, because Ctrl-C cannot interrupt one on Windows.
WAIT_SLICE_SECONDS = 0.25
_QUEUED_MESSAGES = 4096  # for each band

log = logging.getLogger("myolive.feed")


def join_thread(thread: threading.Thread, timeout: float) -> bool:
    """Whether it has finished, after waiting for that."""
    deadline = time.monotonic() + timeout
    while thread.is_alive() and (left := deadline - time.monotonic()) > 0:
        thread.join(min(left, WAIT_SLICE_SECONDS))
    return not thread.is_alive()


def model_of(engine: Engine) -> Model | None:
    return recognizer.model if (recognizer := engine.recognizer) else None


class Reader:
    """The events of an engine, or of several bands, from now on: none missing and starts paired with ends.

    A source that can wait, waits for it. Under one that cannot, a reader that falls far behind is dropped.
    """

    def __init__(self, bands: Engine | Bands, streams: Collection[str] = (), sees_withheld: bool = False) -> None:
        self.engines = engines_of(bands)
        self._waiter: tuple[asyncio.AbstractEventLoop, asyncio.Event] | None = None
        capacity, open_taps = _QUEUED_MESSAGES * len(self.engines), set(range(len(self.engines)))
        self.subscription: Queue[FromBand] = Queue(kinds_for(streams), capacity, "close", self._wake)
        self.translators: list[Translator] = []
        for place, engine in enumerate(self.engines):
            engine.attach(tap := Tap(self.subscription, place, open_taps))
            model = partial(model_of, engine)
            self.translators.append(Translator(tap.status, frozenset(streams), engine.name, sees_withheld, model))
        self._places = {engine.name: place for place, engine in enumerate(self.engines)}
        self._seq = max((start.seq for start in self.held()), default=0)

    def place_of(self, event: Event) -> int:
        """Which of the bands it is from, counting from 0."""
        return self._places[event.band or ""]

    def status_of(self, event: Event) -> Status:
        return self.translators[self.place_of(event)].status

    def include(self, streams: Collection[str]) -> None:
        self.subscription.kinds = kinds_for(streams)
        for translator in self.translators:
            translator.streams = frozenset(streams)

    def __iter__(self) -> Iterator[Event]:
        yield from self.held()
        for item in self.subscription:
            yield from self.translate(item)
        yield from self.parting()

    def held(self) -> list[Event]:
        """The starts of the gestures being held."""
        starts = (start for translator in self.translators for start in translator.held())
        return sorted(starts, key=lambda start: start.seq)

    def translate(self, item: FromBand) -> Iterator[Event]:
        if isinstance(item.message, EngineEvent):
            self._seq = max(self._seq, item.message.seq)
        return self.translators[item.band].translate(item.message)

    async def receive(self) -> FromBand | None:
        """The subscription's next message, or None once it is closed and empty. Safe to cancel."""
        news = asyncio.Event()
        self._waiter = asyncio.get_running_loop(), news
        try:
            while True:
                closed = self.subscription.closed
                if (message := self.subscription.get(0)) is not None or closed:
                    return message
                await news.wait()
                news.clear()
        finally:
            self._waiter = None

    def parting(self) -> list[Event]:
        """The ends that are still owed once the subscription has closed."""
        return self.cut_short("dropped" if self.subscription.overflowed else "stopped")

    def cut_short(self, reason: str) -> list[Event]:
        """An end for each gesture being held, for someone who leaves now."""
        ends: list[Event] = []
        for engine, translator in zip(self.engines, self.translators, strict=True):
            ends += translator.cut_short(engine.now(), self._seq + len(ends) + 1, reason)
        return ends

    def _wake(self) -> None:
        if waiter := self._waiter:
            with suppress(RuntimeError):  # the loop has closed
                waiter[0].call_soon_threadsafe(waiter[1].set)


class Feed(Protocol):
    """What Feeds asks of each of its members; see Transport."""

    description: str

    @property
    def clients(self) -> int: ...

    def stop(self, hurry: bool) -> None: ...

    def join(self, timeout: float) -> bool: ...


class Transport:
    """A subclass gets its resources in `__init__`, raising what the user can mend, and then calls `start`."""

    description = ""

    @property
    def clients(self) -> int:
        return 0

    def start(self, reader: Reader) -> None:
        self.reader = reader
        self._thread = threading.Thread(target=self._run_to_end, name="myolive-feed", daemon=True)
        self._thread.start()

    def run(self) -> None:
        for event in self.reader:
            self.send(event)

    def send(self, event: Event) -> None:
        """Deliver one event, on the transport's thread."""
        raise NotImplementedError

    def release(self) -> None:
        """Give up the resources, on the transport's thread."""

    def stop(self, hurry: bool) -> None:
        """Take no more. In a hurry, of what is still waiting only starts, ends and statuses are sent."""
        if hurry:
            self.reader.include(())
        self.reader.subscription.close()

    def join(self, timeout: float) -> bool:
        return join_thread(self._thread, timeout)

    def _run_to_end(self) -> None:
        try:
            self.run()
        finally:
            # Even after a failure, so that a replay is not held up by a reader that has gone.
            self.reader.subscription.close()
            self.release()
        if self.reader.subscription.overflowed:
            log.warning("%s fell too far behind and was dropped.", self.description)
