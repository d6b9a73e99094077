"""What one engine tells its subscribers: its status, and its gestures as the lock lets them out."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from myolive.engine.lock import Lock, LockSettings, lacks
from myolive.engine.messages import EndReason, Event, Message, Status
from myolive.engine.subscription import Subscriber
from myolive.engine.timeline import Timeline
from myolive.recognition.live.decision import GestureEvent

_UNLOCK_BUZZ, _LOCK_BUZZ = 1, 2


class Place(NamedTuple):
    """A moment, in frames received and in seconds."""

    sample: int
    time: float


class Publisher:
    """Every method is safe from any thread and returns at once. `now` tells where the signal has got to."""

    def __init__(self, status: Status, now: Callable[[], Place], buzz: Callable[[int], object]) -> None:
        self.status = status
        self.timeline = Timeline()
        self.seq = 0
        self.subscribers: tuple[Subscriber, ...] = ()
        self._now, self._buzz = now, buzz
        self._lock: Lock | None = None
        self._mutings = 0
        self._publishing = threading.RLock()

    def attach(self, subscriber: Subscriber) -> None:
        with self._publishing:
            subscriber.status = self.status
            self.subscribers = (*(each for each in self.subscribers if not each.closed), subscriber)

    def publish(self, message: Message) -> None:
        for subscriber in self.subscribers:
            if isinstance(message, subscriber.kinds):
                subscriber.put(message)

    def announce(self, message: str, place: Place | None = None, *, relock: bool = False, **changes: Any) -> None:
        """Change the status. `relock` is for a change after which the wearer cannot know that the lock is open."""
        with self._publishing:
            if relock and self._lock:
                self._lock.lock()
            self.status = replace(self.status, locked=bool(self._lock and self._lock.locked), **changes)
            self._emit("status", place or self._now(), status=self.status, message=message)

    def gestures(self, events: Iterable[GestureEvent], place: Place, reason: EndReason = "released") -> None:
        """The starts and ends of one decision, if any."""
        with self._publishing:
            for event in events:
                if event.type == "start":
                    withheld = not self._lets_out(event.gesture, place.time)
                    self._start(event.gesture, event.confidence, event.strength, place, withheld)
                else:
                    self._end(event.confidence, place, reason)
            if self._lock:
                self._lock.advance(place.time)
                self._tell_lock(place)

    def set_lock(self, settings: LockSettings | None) -> None:
        with self._publishing:
            if settings == self.status.lock:
                return
            self._lock = Lock(settings) if settings else None
            if settings:
                self._withhold_active("locked")
            self.status = replace(self.status, lock=settings, locked=bool(settings))
            if self.subscribers:  # else a feed that opens next would begin by missing a number
                self.announce(describe_lock(settings, self.status.gestures))

    def lock(self) -> None:
        with self._publishing:
            if self._lock:
                self._lock.lock()
                self._withhold_active("locked")
                self._tell_lock(self._now())

    def unlock(self, hold: bool) -> None:
        with self._publishing:
            if self._lock:
                self._lock.unlock((place := self._now()).time, hold)
                self._tell_lock(place)

    def mute(self, change: int) -> None:
        with self._publishing:
            self._mutings += change
            if self._mutings:
                self._withhold_active("model_changed")

    def _lets_out(self, gesture: str, time: float) -> bool:
        return not self._mutings and (not self._lock or self._lock.start(gesture, time, gesture in self.status.brief))

    def _tell_lock(self, place: Place) -> None:
        if self._lock and self._lock.locked != self.status.locked:
            self._buzz(_LOCK_BUZZ if self._lock.locked else _UNLOCK_BUZZ)
            self.announce("Locked." if self._lock.locked else "Unlocked.", place)

    def _withhold_active(self, reason: EndReason) -> None:
        """A gesture that has got out ends here, and goes on as one that is withheld."""
        if (held := self.status.active) and not held.withheld:
            self._end(held.confidence, place := self._now(), reason)
            self._start(held.gesture, held.confidence, held.strength, place, True)

    def _start(
        self, gesture: str | None, confidence: float | None, strength: float | None, place: Place, withheld: bool
    ) -> None:
        self._emit("start", place, withheld, gesture=gesture, confidence=confidence, strength=strength)

    def _end(self, confidence: float | None, place: Place, reason: EndReason) -> None:
        if not (start := self.status.active):
            return  # it started before the recognizer was handed to this engine
        if self._lock:
            self._lock.end(place.time)
        fields = {"gesture": start.gesture, "confidence": confidence, "duration": max(0.0, place.time - start.time)}
        self._emit("end", place, start.withheld, reason=reason, **fields)

    def _emit(
        self, type: Literal["start", "end", "status"], place: Place, withheld: bool = False, **fields: Any
    ) -> None:
        timeline = self.timeline
        with timeline.numbering:
            if not withheld:
                self.seq = next(timeline.seq)
            event = Event(type, self.seq, place.time, time.time(), place.sample, withheld=withheld, **fields)
            if type != "status":
                self.status = replace(self.status, active=event if type == "start" else None)
            self.publish(event)


def describe_lock(settings: LockSettings | None, gestures: tuple[str, ...]) -> str:
    if settings is None:
        return "The lock is off."
    if gestures and lacks(gestures, settings.gesture):
        return f"Locked, and the model has no {settings.gesture!r} to unlock with; choose one of its gestures."
    return f"Locked; {settings.gesture} unlocks."
