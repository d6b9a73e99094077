"""What every transport shares: a subscription, a thread of its own, and an end for every start."""

import asyncio
import logging
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import suppress

from myolive.engine.core import Engine
from myolive.engine.messages import Message
from myolive.feed.events import Event, Translator, kinds_for

# Long waits are made in slices, because Ctrl-C cannot interrupt one on Windows.
WAIT_SLICE_SECONDS = 0.25

log = logging.getLogger("myolive.feed")


def join_thread(thread: threading.Thread, timeout: float) -> bool:
    """Whether it has finished, after waiting for that."""
    deadline = time.monotonic() + timeout
    while thread.is_alive() and (left := deadline - time.monotonic()) > 0:
        thread.join(min(left, WAIT_SLICE_SECONDS))
    return not thread.is_alive()


class Reader:
    """An engine's events from now on, none missing and starts paired with ends.

    A source that can wait, waits for it. Under one that cannot, a reader that falls far behind is dropped.
    """

    def __init__(self, engine: Engine, streams: Collection[str] = ()) -> None:
        self.engine = engine
        self._waiter: tuple[asyncio.AbstractEventLoop, asyncio.Event] | None = None
        self.subscription = engine.subscribe(*kinds_for(streams), overflow="close", wake=self._wake)
        self.translator = Translator(self.subscription.status, engine.meter.lost, frozenset(streams))

    def include(self, streams: Collection[str]) -> None:
        self.subscription.kinds, self.translator.streams = kinds_for(streams), frozenset(streams)

    def __iter__(self) -> Iterator[Event]:
        yield from self.translator.held()
        for message in self.subscription:
            yield from self.translator.translate(message)
        yield from self.parting()

    async def receive(self) -> Message | None:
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
        """The end that is still owed once the subscription has closed, if any."""
        return self.translator.cut_short(self.engine.meter, "dropped" if self.subscription.overflowed else "stopped")

    def _wake(self) -> None:
        if waiter := self._waiter:
            with suppress(RuntimeError):  # the loop has closed
                waiter[0].call_soon_threadsafe(waiter[1].set)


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
