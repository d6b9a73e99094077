"""The one clock and the one count of events that several bands share."""

import itertools
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.source import Gap, Source, StreamFormat
from myolive.engine.live.clock import StreamClock
from myolive.storage.writing import timeline_of

if TYPE_CHECKING:
    import numpy as np

# A band that has not moved for this long is paused or held up, and the others go on without it.
_PATIENCE_SECONDS = 1.0
# The window starts its bands one by one. A recording that begins this soon after the first began with it.
_TOGETHER_SECONDS = 1.0


class Timeline:
    """Seconds since the bands started together. Each running source has a Track on it."""

    def __init__(self, first_seq: int = 1) -> None:
        self.numbering = threading.RLock()  # held from taking an event's number until every reader has the event
        self.seq = itertools.count(first_seq)
        self.epoch = time.perf_counter()
        self._tracks: list[Track] = []
        self._moved = threading.Condition()

    @contextmanager
    def held(self) -> Iterator[None]:
        """No track moves meanwhile, so all that begin now begin together."""
        with self._moved:
            yield

    def begin(self, source: Source) -> "Track":
        """A track that starts where the others are now, or the timeline afresh if there are none."""
        with self._moved:
            if not self._tracks:
                self.epoch = time.perf_counter()
            track = Track(source, self, max((other.reached for other in self._tracks), default=0.0))
            if track.last_stamp and time.perf_counter() - self.epoch < _TOGETHER_SECONDS:
                track = Track(source, self)
            self._tracks.append(track)
        return track

    def adopt(self, track: "Track") -> None:
        """A track that is already running. The first of them sets the clock, so that its time goes on unbroken."""
        with self._moved:
            if not self._tracks:
                self.epoch = time.perf_counter() - track.reached
            self._tracks.append(track)

    def end(self, track: "Track") -> None:
        with self._moved:
            if track in self._tracks:
                self._tracks.remove(track)
            self._moved.notify_all()

    def wait_for_turn(self, track: "Track", seconds: float, stop: threading.Event) -> None:
        """Hold a source that can wait until no other such has anything earlier than `seconds` still to come."""
        with self._moved:
            track.due, track.stalled = seconds, False
            self._moved.notify_all()
            while not stop.is_set() and (behind := next(filter(track.waits_for, self._tracks), None)):
                due, deadline = behind.due, time.monotonic() + _PATIENCE_SECONDS
                while behind.due == due and behind in self._tracks and not stop.is_set():
                    if time.monotonic() > deadline:
                        behind.stalled = True
                        break
                    self._moved.wait(0.1)

    @property
    def lap(self) -> float:
        """The length of the longest recording, after which all that loop begin again together."""
        return max((track.last_stamp for track in self._tracks), default=0.0)


class Track:
    """One source's place on a timeline: add `offset` to a time in its signal.

    A device is placed by when its frames arrive, a recording of one of several bands by its own stamps, and anything
    else where it began. Without a timeline the offset stays 0.
    """

    def __init__(self, source: Source, timeline: Timeline | None = None, start: float = 0.0) -> None:
        self.offset = self.reached = self.due = start
        self.stalled = False
        self._source, self._timeline = source, timeline
        self._clock = StreamClock() if timeline and isinstance(source, ReconnectingSource) else None
        self._stamps: np.ndarray | None = None
        if timeline and isinstance(source, ReplaySource):
            self._stamps = timeline_of(source.recording)
        self._shift: float | None = start  # from a stamp to the timeline; None just after a seek
        self._stamp = -math.inf
        self.in_step = timeline is not None and self._clock is None  # until it is known to keep time itself

    @property
    def last_stamp(self) -> float:
        return 0.0 if self._stamps is None else float(self._stamps[-1])

    def moved_to(self, timeline: Timeline | None, reached: float, stream: StreamFormat | None) -> "Track":
        """The same source, running on from `reached` on another timeline or on none."""
        track = Track(self._source, timeline, reached)
        track.offset, track._shift = self.offset, None
        if stream:
            track.opened(stream)
        if timeline:
            timeline.adopt(track)
        return track

    def opened(self, stream: StreamFormat) -> None:
        self.in_step &= not stream.paced or self._stamps is not None

    def waits_for(self, other: "Track") -> bool:
        return other.in_step and not other.stalled and other.due < self.due

    def place(self, sample: int, seconds: float, rate: float, stop: threading.Event) -> float:
        """Frames up to `sample`, `seconds` into the signal, are next. Returns their offset, once it is their turn."""
        if not (timeline := self._timeline):
            return self.offset
        offset = self.offset
        if self._clock:
            offset = max(-seconds, self._clock.observe(time.perf_counter() - timeline.epoch, seconds, rate))
        elif self._stamps is not None and isinstance(self._source, ReplaySource):
            stamp = float(self._stamps[self._source.frame_at(sample - 1)]) + 1 / rate
            if self._shift is None:
                self._shift = seconds + offset - stamp
            elif stamp < self._stamp:
                self._shift += timeline.lap + 1 / rate
            self._stamp, offset = stamp, self._shift + stamp - seconds
        if self.in_step:
            timeline.wait_for_turn(self, seconds + offset, stop)
        with timeline.held():
            self.reached = seconds + offset
        return offset

    def skip(self, gap: Gap, rate: float) -> None:
        self.due += gap.lost / rate  # so that no other band waits out the gap
        if gap.jump:
            self._shift = None

    def lose_link(self) -> None:
        if self._clock:
            self._clock.forget()

    def end(self) -> None:
        if self._timeline:
            self._timeline.end(self)
