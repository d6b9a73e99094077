"""Live events in Python: an iterator, an async iterator or a callback."""

import asyncio
import inspect
import math
import os
import signal
import sys
import threading
import weakref
from collections import deque
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Iterator
from typing import Self

from myolive.engine.core import Engine
from myolive.engine.model_choice import choose_model
from myolive.engine.sources import make_source
from myolive.engine.subscription import FromBand
from myolive.errors import InputError, MyoliveError
from myolive.feed.events import Event, check_streams
from myolive.feed.transport import WAIT_SLICE_SECONDS, Reader, join_thread, log
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model


def listen(
    source: str | None = None,
    model: Model | Recognizer | str | os.PathLike[str] | None = None,
    *,
    callback: Callable[[Event], object] | None = None,
    include: str | Iterable[str] = (),
    speed: float = 1.0,
    loop: bool = False,
) -> "Listener":
    """Start recognising, and give the events to `for`, to `async for` or to `callback`.

    source: as for --source; None finds an armband.
    model: a Model, a Recognizer, a path, a profile's name or "default"; None chooses as `myolive run` does.
    callback: called with each event, on a thread of its own.
    include: any of "strength", "probabilities", "outputs", "emg" and "imu", besides start, end and status.
    speed, loop: for a replay. At `math.inf` it goes as fast as the events are taken.

    If the program has no handler for SIGTERM, that signal from now on raises SystemExit, so that gestures can end.
    """
    if inspect.iscoroutinefunction(callback):
        raise InputError("The callback is an async function; use 'async for event in myolive.listen(...)' instead.")
    streams, signal_source = check_streams(include), make_source(source, speed, loop)
    if not isinstance(model, Recognizer):
        model = Recognizer(model if isinstance(model, Model) else choose_model(model, source).model)
    if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    engine = Engine(model)
    listener = Listener(engine, streams, callback)
    engine.start(signal_source)
    return listener


class Listener:
    """The events of one source, in order. It stops when closed, when no longer referred to, or at exit.

    A loop that is interrupted or cancelled while it waits is first given the end of the gesture being held.
    """

    def __init__(self, engine: Engine, streams: Collection[str], callback: Callable[[Event], object] | None) -> None:
        self._engine = engine
        self._reader = Reader(engine, streams)
        self._pending: deque[Event] = deque()
        self._over = False
        self._caller = callback and threading.Thread(
            target=self._call_back, args=(callback,), name="myolive-callback", daemon=True
        )
        weakref.finalize(self, _shut, engine, self._caller)
        if self._caller:
            self._caller.start()

    @property
    def gestures(self) -> tuple[str, ...]:
        return self._engine.status.gestures

    def vibrate(self, length: int = 1) -> None:
        """Buzz the armband, from 1 (short) to 3 (long)."""
        if length not in (1, 2, 3):
            raise InputError(f"{length!r} is not the length of a buzz; give 1, 2 or 3.")
        self._engine.vibrate(length)

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the source has ended and the callback has had every event. Raises what made the source fail."""
        if self._caller and not join_thread(self._caller, math.inf if timeout is None else timeout):
            return False
        return self._engine.wait(timeout)

    def close(self) -> None:
        """Stop the source. What is waiting, with the end of a held gesture, is still delivered."""
        _shut(self._engine, self._caller)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await asyncio.to_thread(self.close)

    def __next__(self) -> Event:
        self._check_no_callback()
        subscription = self._reader.subscription
        while not (self._pending or self._over):
            closed = subscription.closed
            if (message := subscription.get(WAIT_SLICE_SECONDS)) is not None or closed:
                self._accept(message)
        return self._take(StopIteration)

    async def __anext__(self) -> Event:
        self._check_no_callback()
        while not (self._pending or self._over):
            await asyncio.sleep(0)  # a fast replay must not starve other tasks
            self._accept(await self._reader.receive())
        return self._take(StopAsyncIteration)

    def __iter__(self) -> Iterator[Event]:
        try:
            while (event := next(self, None)) is not None:
                yield event
        except (KeyboardInterrupt, SystemExit):
            yield from self._abandon()
            raise

    async def __aiter__(self) -> AsyncIterator[Event]:
        try:
            while (event := await anext(self, None)) is not None:
                yield event
        except asyncio.CancelledError:
            for event in self._abandon():
                yield event
            raise

    def _accept(self, message: FromBand | None) -> None:
        """Queue the events in a message; None is the end of them."""
        self._pending.extend(self._reader.parting() if message is None else self._reader.translate(message))
        self._over = message is None or any(event.state in ("stopped", "failed") for event in self._pending)

    def _take(self, stop: type[Exception]) -> Event:
        if self._pending:
            return self._pending.popleft()
        self.close()
        if self._reader.subscription.overflowed:
            raise MyoliveError("Events came faster than they were taken; do less for each, or include fewer streams.")
        self._engine.wait()
        raise stop

    def _abandon(self) -> Iterator[Event]:
        if not self._over:
            self._accept(None)
        self.close()
        while self._pending:
            yield self._pending.popleft()

    def _check_no_callback(self) -> None:
        if self._caller and self._caller is not threading.current_thread():
            raise InputError("These events go to the callback; leave it out to loop over them.")

    def _call_back(self, callback: Callable[[Event], object]) -> None:
        try:
            for event in self:
                try:
                    callback(event)
                except Exception:
                    log.exception("The callback failed on a %s event; carrying on.", event.type)
        except MyoliveError as error:
            log.error("%s", error)


def _shut(engine: Engine, caller: threading.Thread | None) -> None:
    engine.close()
    if caller and caller is not threading.current_thread():
        join_thread(caller, math.inf)
