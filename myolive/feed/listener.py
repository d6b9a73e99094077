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
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Self

from myolive.engine.choosing.arms import choose_arm, wear
from myolive.engine.choosing.models import choose_model
from myolive.engine.choosing.setups import Setup, by_band, name_sources
from myolive.engine.choosing.sources import make_sources
from myolive.engine.live.bands import Bands, check_band_names, choose_engines, engines_of
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import UNLOCK_GESTURE, UNLOCK_SECONDS, LockSettings
from myolive.engine.live.subscription import FromBand
from myolive.errors import InputError, MyoliveError
from myolive.feed.events import Event, check_streams
from myolive.feed.transport import WAIT_SLICE_SECONDS, Reader, join_thread, log
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model

ModelChoice = Model | Recognizer | str | os.PathLike[str] | None


def listen(
    source: str | Sequence[str] | Mapping[str, str | None] | None = None,
    model: ModelChoice | Mapping[str, ModelChoice] = None,
    *,
    callback: Callable[[Event], object] | None = None,
    include: str | Iterable[str] = (),
    speed: float = 1.0,
    loop: bool = False,
    lock: bool | str | Mapping[str, bool | str] = False,
    lock_after: float | Mapping[str, float | None] | None = UNLOCK_SECONDS,
    recentre: str | Mapping[str, str | None] | None = None,
) -> "Listener":
    """Start recognising, and give the events to `for`, to `async for` or to `callback`.

    source: as for --source; None finds an armband. For up to four bands, a list of them or a dict by name.
    model: a Model, a Recognizer, a path, a profile's name, "classic" or "default"; None chooses as `myolive run` does.
    callback: called with each event, on a thread of its own.
    include: any of "strength", "probabilities", "outputs", "emg", "filtered" and "imu".
    speed, loop: for a replay. At `math.inf` it goes as fast as the events are taken.
    lock: let gestures out only after this gesture has unlocked; True is "double tap".
    lock_after: the seconds without a gesture after which it locks again. With None, the unlocking gesture locks.
    recentre: a gesture that zeroes roll, pitch and yaw.

    With several bands, `model`, `lock`, `lock_after` and `recentre` may each be a dict by band.

    If the program has no handler for SIGTERM, that signal from now on raises SystemExit, so that gestures can end.
    """
    if inspect.iscoroutinefunction(callback):
        raise InputError("The callback is an async function; use 'async for event in myolive.listen(...)' instead.")
    streams, specs = check_streams(include), _name_sources(source)
    signals, bands = make_sources(specs, speed, loop), _make_bands(specs, by_band(model, specs))
    locks, seconds, centring = by_band(lock, specs), by_band(lock_after, specs), by_band(recentre, specs)
    for band, engine in bands.items():
        gesture = wish if isinstance(wish := locks.get(band), str) else UNLOCK_GESTURE
        settings = LockSettings(gesture, seconds.get(band, UNLOCK_SECONDS)) if wish else None
        Setup(settings, centring.get(band)).apply(engine)
    if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    listener = Listener(bands, streams, callback)
    bands.start(signals)
    return listener


def _name_sources(source: str | Sequence[str] | Mapping[str, str | None] | None) -> dict[str, str | None]:
    if isinstance(source, Mapping):
        check_band_names(list(source))
        return dict(source)
    return name_sources([source] if isinstance(source, str) or not isinstance(source, Sequence) else source)


def _make_bands(specs: Mapping[str, str | None], models: Mapping[str, ModelChoice]) -> Bands:
    engines: dict[str, Engine] = {}
    for band, spec in specs.items():
        model, starter = models.get(band), ""
        if not isinstance(model, Recognizer | Model):
            choice = choose_model(model, spec)
            model, starter = choice.model, choice.starter
        model = Recognizer(model) if isinstance(model, Model) else model
        if any(model is engine.recognizer for engine in engines.values()):
            raise InputError("A Recognizer follows one arm; give each band its own, or give them a Model to share.")
        engines[band] = Engine(model)
        wear(engines[band], choose_arm(band, spec), bool(starter))
    return Bands(engines)


class Listener:
    """The events of every band, in order. It stops when closed, when no longer referred to, or at exit.

    A method that takes a `band` acts on all of them without one.
    A loop that is interrupted or cancelled while it waits is first given the end of the gesture being held.
    """

    def __init__(self, bands: Bands, streams: Collection[str], callback: Callable[[Event], object] | None) -> None:
        self._bands = bands
        self._reader = Reader(bands, streams)
        self._running = set(bands)
        self._pending: deque[Event] = deque()
        self._over = False
        self._caller = callback and threading.Thread(
            target=self._call_back, args=(callback,), name="myolive-callback", daemon=True
        )
        weakref.finalize(self, _shut, bands, self._caller)
        if self._caller:
            self._caller.start()

    @property
    def gestures(self) -> tuple[str, ...]:
        """Those that any band's model knows."""
        return tuple(dict.fromkeys(name for engine in self._bands.values() for name in engine.status.gestures))

    @property
    def bands(self) -> tuple[str, ...]:
        """Their names; empty for a lone unnamed source."""
        return tuple(filter(None, self._bands))

    def vibrate(self, length: int = 1, band: str | None = None) -> None:
        """Buzz the armband, from 1 (short) to 3 (long)."""
        if length not in (1, 2, 3):
            raise InputError(f"{length!r} is not the length of a buzz; give 1, 2 or 3.")
        for engine in self._engines(band):
            engine.vibrate(length)

    def recentre(self, band: str | None = None) -> None:
        """Make the way the arm points now the zero of roll, pitch and yaw."""
        for engine in self._engines(band):
            engine.orienter.recentre()

    def lock(self, band: str | None = None) -> None:
        """Shut the lock, if `listen` was asked for one."""
        for engine in self._engines(band):
            engine.lock.shut()

    def unlock(self, band: str | None = None) -> None:
        """Open the lock, as its gesture does."""
        for engine in self._engines(band):
            engine.lock.open()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether every source has ended and the callback has had every event. Raises what made a source fail."""
        if self._caller and not join_thread(self._caller, math.inf if timeout is None else timeout):
            return False
        return self._bands.wait(timeout)

    def close(self) -> None:
        """Stop the source. What is waiting, with the end of a held gesture, is still delivered."""
        _shut(self._bands, self._caller)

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

    def _engines(self, band: str | None) -> Sequence[Engine]:
        return choose_engines(engines_of(self._bands), band)

    def _accept(self, message: FromBand | None) -> None:
        """Queue the events in a message; None is the end of them."""
        self._pending.extend(self._reader.parting() if message is None else self._reader.translate(message))
        self._running -= {event.band or "" for event in self._pending if event.state in ("stopped", "failed")}
        self._over = message is None or not self._running

    def _take(self, stop: type[Exception]) -> Event:
        if self._pending:
            return self._pending.popleft()
        self.close()
        if self._reader.subscription.overflowed:
            raise MyoliveError("Events came faster than they were taken; do less for each, or include fewer streams.")
        self._bands.wait()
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


def _shut(bands: Bands, caller: threading.Thread | None) -> None:
    bands.close()
    if caller and caller is not threading.current_thread():
        join_thread(caller, math.inf)
