"""An engine's lock at work: starts and ends are published through it, and its changes are announced."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from myolive.engine.live.lock import Lock, LockSettings, describe_lock
from myolive.engine.live.messages import EndReason, NearMiss
from myolive.engine.live.publisher import Place, Publisher
from myolive.recognition.live.decision import GestureEvent

_UNLOCK_BUZZ, _LOCK_BUZZ = 1, 2


class Gatekeeper:
    """`Engine.lock`. Every method is safe from any thread and returns at once."""

    def __init__(self, publisher: Publisher, buzz: Callable[[int], object]) -> None:
        self._publisher, self._buzz = publisher, buzz
        self._lock: Lock | None = None
        self._mutings = 0

    def set(self, settings: LockSettings | None) -> None:
        """Put a lock on, shut, or take it off. Subscribers still get the gestures that it withholds, marked so."""
        publisher = self._publisher
        with publisher.turn:
            if settings == publisher.status.lock:
                return
            self._lock = Lock(settings) if settings else None
            if settings:
                self._withhold_active("locked")
            publisher.amend(lock=settings, locked=bool(settings))
            if publisher.subscribers:  # else a feed that opens next would begin by missing a number
                publisher.announce(describe_lock(settings, publisher.status.gestures))

    def shut(self) -> None:
        """Shut the lock, if there is one. A gesture that is being held ends."""
        with self._publisher.turn:
            if self._lock:
                self._lock.lock()
                self._withhold_active("locked")
                self._tell(self._publisher.now())

    def open(self, hold: bool = False) -> None:
        """Open the lock as its gesture does or, with `hold`, until it is shut."""
        with self._publisher.turn:
            if self._lock:
                self._lock.unlock((place := self._publisher.now()).time, hold)
                self._tell(place)

    def use(self) -> None:
        """Something other than a gesture has got out, which keeps a timed lock open as a gesture does."""
        with self._publisher.turn:
            if self._lock:
                self._lock.use(self._publisher.now().time)

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Meanwhile every gesture is withheld, and none works the lock."""
        with self._publisher.turn:
            self._mutings += 1
            self._withhold_active("model_changed")
        try:
            yield
        finally:
            with self._publisher.turn:
                self._mutings -= 1

    def announce_shut(self, message: str, place: Place | None = None, **changes: Any) -> None:
        """Announce a change after which the wearer cannot know that the lock is open, and shut it with that."""
        with self._publisher.turn:
            if self._lock:
                self._lock.lock()
            self._publisher.announce(message, place, locked=bool(self._lock), **changes)

    def pass_on(self, events: Iterable[GestureEvent], place: Place, reason: EndReason = "released") -> None:
        """The starts and ends of one decision, if any."""
        with self._publisher.turn:
            for event in events:
                if event.type == "start":
                    withheld = not self._lets_out(event.gesture, place.time)
                    self._start(event.gesture, event.confidence, event.strength, place, withheld)
                    if withheld and not self._mutings and self._lock and not self._lock.is_key(event.gesture):
                        self._publisher.publish(NearMiss(event.gesture, "locked", *place, time.time()))
                else:
                    self._end(event.confidence, place, reason)
            if self._lock:
                self._lock.advance(place.time)
                self._tell(place)

    def _lets_out(self, gesture: str, seconds: float) -> bool:
        brief = gesture in self._publisher.status.brief
        return not self._mutings and (not self._lock or self._lock.start(gesture, seconds, brief))

    def _tell(self, place: Place) -> None:
        if self._lock and (locked := self._lock.locked) != self._publisher.status.locked:
            self._buzz(_LOCK_BUZZ if locked else _UNLOCK_BUZZ)
            self._publisher.announce("Locked." if locked else "Unlocked.", place, locked=locked)

    def _withhold_active(self, reason: EndReason) -> None:
        """A gesture that has got out ends here, and goes on as one that is withheld."""
        if (held := self._publisher.status.active) and not held.withheld:
            self._end(held.confidence, place := self._publisher.now(), reason)
            self._start(held.gesture, held.confidence, held.strength, place, True)

    def _start(
        self, gesture: str | None, confidence: float | None, strength: float | None, place: Place, withheld: bool
    ) -> None:
        self._publisher.emit("start", place, withheld, gesture=gesture, confidence=confidence, strength=strength)

    def _end(self, confidence: float | None, place: Place, reason: EndReason) -> None:
        if not (start := self._publisher.status.active):
            return  # it started before the recognizer was handed to this engine
        if self._lock:
            self._lock.end(place.time)
        fields = {"gesture": start.gesture, "confidence": confidence, "duration": max(0.0, place.time - start.time)}
        self._publisher.emit("end", place, start.withheld, reason=reason, **fields)
