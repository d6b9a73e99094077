"""What one engine tells its subscribers, in order and numbered."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from myolive.engine.live.logbook import Logbook
from myolive.engine.live.messages import Event, Message, NearMiss, Status
from myolive.engine.live.subscription import Subscriber
from myolive.engine.live.timeline import Timeline


class Place(NamedTuple):
    """A moment, in frames received and in seconds."""

    sample: int
    time: float


class Publisher:
    """Every method is safe from any thread and returns at once. `now` tells where the signal has got to.

    Whoever holds `turn` can publish several events with none between.
    """

    def __init__(self, status: Status, now: Callable[[], Place]) -> None:
        self.status, self.now = status, now
        self.timeline = Timeline()
        self.logbook = Logbook()
        self.seq = 0
        self.subscribers: tuple[Subscriber, ...] = ()
        self.turn = threading.RLock()

    def attach(self, subscriber: Subscriber) -> None:
        with self.turn:
            subscriber.status = self.status
            self.subscribers = (*(each for each in self.subscribers if not each.closed), subscriber)

    def publish(self, message: Message) -> None:
        if isinstance(message, Event | NearMiss):
            self.logbook.note(message)
        for subscriber in self.subscribers:
            if isinstance(message, subscriber.kinds):
                subscriber.put(message)

    def amend(self, **changes: Any) -> None:
        """Change the status without telling anyone yet."""
        with self.turn:
            self.status = replace(self.status, **changes)

    def announce(self, message: str, place: Place | None = None, **changes: Any) -> None:
        with self.turn:
            self.amend(**changes)
            self.emit("status", place or self.now(), status=self.status, message=message)

    def emit(
        self, type: Literal["start", "end", "status"], place: Place, withheld: bool = False, **fields: Any
    ) -> None:
        with self.turn, (timeline := self.timeline).numbering:
            if not withheld:
                self.seq = next(timeline.seq)
            event = Event(type, self.seq, place.time, time.time(), place.sample, withheld=withheld, **fields)
            if type != "status":
                self.amend(active=event if type == "start" else None)
            self.publish(event)
