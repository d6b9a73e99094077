"""The engine: one thread fills the ring buffer, one drains it through the recognizer to the subscribers."""

import itertools
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np

from myolive.acquisition.ring import RingBuffer
from myolive.acquisition.source import Battery, Gap, Imu, Link, Notice, Source, StreamFormat
from myolive.engine.messages import EndReason, Event, Frames, Message, Status, Step
from myolive.engine.meter import RateMeter
from myolive.engine.subscription import Overflow, Subscription
from myolive.errors import InputError, MyoliveError
from myolive.recognition.live.decision import LONGEST_BRIDGED_GAP_SECONDS, GestureEvent
from myolive.recognition.live.recognizer import Recognizer

_BUFFER_SECONDS = 30
_STOP_SECONDS = 0.9


class _Run:
    """One source, from start to stop."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.stop, self.done = threading.Event(), threading.Event()
        self.ring: RingBuffer | None = None
        self.error: Exception | None = None


class Engine:
    """Runs one source at a time; subscribers outlive sources and models. Every method is safe from any thread.

    Without a recognizer it only passes frames on.
    """

    def __init__(self, recognizer: Recognizer | None = None) -> None:
        self.recognizer = recognizer
        self.status = Status(gestures=recognizer.model.gestures if recognizer else ())
        self.meter = RateMeter()
        self._run: _Run | None = None
        self._subscriptions: tuple[Subscription, ...] = ()
        self._seq = itertools.count(1)
        self._recognizing = threading.RLock()  # taken before _publishing
        self._publishing = threading.RLock()
        self._switching = threading.RLock()

    @property
    def source(self) -> Source | None:
        return self._run.source if self._run else None

    def subscribe(
        self, *kinds: type, capacity: int = 4096, overflow: Overflow = "drop", wake: Callable[[], object] | None = None
    ) -> Subscription:
        """Messages of these kinds from now on. `wake` runs on the engine thread and must return at once."""
        with self._publishing:
            subscription = Subscription(kinds, self.status, capacity, overflow, wake)
            self._subscriptions = (*(s for s in self._subscriptions if not s.closed), subscription)
        self._rouse()
        return subscription

    def start(self, source: Source) -> None:
        """Stop the current source and begin on this one. Connecting happens in the background."""
        with self._switching:
            self.stop()
            with self._recognizing:
                self._run = run = _Run(source)
                self.meter = RateMeter()
                self._announce("", state="connecting", format=None, battery=None, bad_channels=())
            threading.Thread(target=self._acquire, args=(run,), name="myolive-source", daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the source has ended, after waiting for that. Raises what made it fail."""
        run = self._run
        if run is None:
            return True
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        # In slices, because Ctrl-C cannot interrupt a wait on Windows.
        while not run.done.wait(max(0.0, min(0.25, deadline - time.monotonic()))):
            if time.monotonic() >= deadline:
                return False
        if run.error:
            raise run.error
        return True

    def stop(self) -> None:
        """End the source and any active gesture, within a second."""
        with self._switching:
            if run := self._run:
                run.stop.set()
                if run.ring:
                    run.ring.close()
                run.done.wait(_STOP_SECONDS)
                self._conclude(run)

    def close(self) -> None:
        """Stop, and let every subscriber read to its end."""
        self.stop()
        for subscription in self._subscriptions:
            subscription.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def vibrate(self, length: int = 1) -> None:
        if source := self.source:
            source.vibrate(length)

    def set_recognizer(self, recognizer: Recognizer | None) -> None:
        """Swap the model, ending any active gesture first."""
        with self._recognizing:
            if recognizer and self.status.format and self._run and not self._run.done.is_set():
                _check_fit(recognizer, self.status.format)
            self._end_gesture("model_changed")
            if recognizer:
                recognizer.finish()
            self.recognizer = recognizer
            self._announce("Model changed.", gestures=recognizer.model.gestures if recognizer else (), bad_channels=())
        self._rouse()

    @contextmanager
    def adjusting(self) -> Iterator[Recognizer]:
        """The recognizer, held still for `learn`, `resync` and the like. Frames wait in the buffer meanwhile."""
        with self._recognizing:
            if self.recognizer is None:
                raise InputError("No model is loaded; calibrate or choose a profile first.")
            try:
                yield self.recognizer
            finally:
                if (gestures := self.recognizer.model.gestures) != self.status.gestures:
                    self._end_gesture("model_changed")
                    self._announce("Gestures changed.", gestures=gestures)

    def _acquire(self, run: _Run) -> None:
        drainer = None
        try:
            try:
                stream = run.source.open(run.stop)
                ring = RingBuffer(round(_BUFFER_SECONDS * stream.rate), stream.channels, lossless=not stream.paced)
                with self._recognizing:
                    run.ring = ring
                    if run.stop.is_set():
                        return
                    if self.recognizer:
                        _check_fit(self.recognizer, stream)
                    self._announce("", state="streaming", format=stream)
                drainer = threading.Thread(
                    target=self._drain, args=(run, ring, stream), name="myolive-engine", daemon=True
                )
                drainer.start()
                run.source.stream(ring, run.stop)
            finally:
                if run.ring:
                    run.ring.close()
                run.source.close()
        except Exception as error:
            if not run.stop.is_set():
                run.error = error
        finally:
            if drainer:
                drainer.join()
            self._conclude(run)

    def _drain(self, run: _Run, ring: RingBuffer, stream: StreamFormat) -> None:
        try:
            while (item := ring.read(max(1, round(stream.rate)), self._frames_wanted())) is not None:
                if not stream.paced:
                    for subscription in self._subscriptions:
                        subscription.wait_for_room(run.stop)
                with self._recognizing:
                    if run.done.is_set() or (run.stop.is_set() and not stream.paced):
                        return
                    if isinstance(item, np.ndarray):
                        self._take_frames(item)
                    else:
                        self._take_notice(item, stream.rate)
        except Exception as error:
            run.error = error
            run.stop.set()
            ring.close()

    def _frames_wanted(self) -> int:
        """Waking costs more than a decision does, so unless someone watches the signal, sleep until one is due."""
        watched = any(Frames in s.kinds or Imu in s.kinds for s in self._subscriptions if not s.closed)
        return 0 if watched or not (recognizer := self.recognizer) else recognizer.frames_to_decision

    def _rouse(self) -> None:
        if (run := self._run) and run.ring:
            run.ring.rouse()

    def _conclude(self, run: _Run) -> None:
        with self._recognizing:
            if run.done.is_set():
                return
            self._end_gesture("stopped")
            if run.error:
                known = isinstance(run.error, MyoliveError)
                self._announce(str(run.error) if known else repr(run.error), state="failed")
            else:
                self._announce("", state="stopped")
            run.done.set()

    def _take_frames(self, frames: np.ndarray) -> None:
        decisions = self.recognizer.push(frames) if self.recognizer else []
        self.meter.count(len(frames))
        self._publish(Frames(frames, self.meter.received))
        for decision in decisions:
            assert self.recognizer
            sample = self.meter.received - (self.recognizer.sample - decision.sample)
            self._publish_gestures(decision.events, sample, "released")
            self._publish(Step(decision, sample, self._seconds(sample)))
            if decision.bad_channels != self.status.bad_channels:
                self._announce(_describe_channels(decision.bad_channels), sample, bad_channels=decision.bad_channels)

    def _take_notice(self, notice: Notice, rate: float) -> None:
        if isinstance(notice, Link):
            if notice.state != "streaming":
                self._end_gesture("interrupted")
            self._announce(notice.message, state=notice.state)
        elif isinstance(notice, Battery):
            if notice.percent != self.status.battery:
                self._announce(f"Battery at {notice.percent}%.", battery=notice.percent)
        else:
            if isinstance(notice, Gap):
                if notice.lost > LONGEST_BRIDGED_GAP_SECONDS * rate:
                    self._end_gesture("interrupted")
                elif self.recognizer:
                    self.recognizer.interrupt()
                self.meter.lost += notice.lost
            self._publish(notice)

    def _end_gesture(self, reason: EndReason) -> None:
        if self.recognizer:
            self._publish_gestures(self.recognizer.finish(), self.meter.received, reason)

    def _publish_gestures(self, events: Iterable[GestureEvent], sample: int, reason: EndReason) -> None:
        for event in events:
            with self._publishing:
                fields: dict[str, Any] = {"gesture": event.gesture, "confidence": event.confidence}
                if event.type == "start":
                    stamped = self._stamp("start", sample, strength=event.strength, **fields)
                elif began := self.status.active:
                    duration = self._seconds(sample) - began.time
                    stamped = self._stamp("end", sample, duration=duration, reason=reason, **fields)
                else:
                    continue  # it started before the recognizer was handed to this engine
                self.status = replace(self.status, active=stamped if event.type == "start" else None)
                self._publish(stamped)

    def _announce(self, message: str, sample: int | None = None, **changes: Any) -> None:
        with self._publishing:
            self.status = replace(self.status, **changes)
            sample = self.meter.received if sample is None else sample
            self._publish(self._stamp("status", sample, status=self.status, message=message))

    def _stamp(self, type: Literal["start", "end", "status"], sample: int, **fields: Any) -> Event:
        return Event(type, next(self._seq), self._seconds(sample), time.time(), sample, **fields)

    def _seconds(self, sample: int) -> float:
        return (sample + self.meter.lost) / self.status.format.rate if self.status.format else 0.0

    def _publish(self, message: Message) -> None:
        for subscription in self._subscriptions:
            if isinstance(message, subscription.kinds):
                subscription.put(message)


def _check_fit(recognizer: Recognizer, stream: StreamFormat) -> None:
    recognizer.model.check_signal(stream.channels, stream.rate, stream.rectified, f"the {stream.name}")


def _describe_channels(bad: tuple[int, ...]) -> str:
    if not bad:
        return "All channels are back."
    return f"No usable signal on channel {', '.join(str(channel + 1) for channel in bad)}; check the band's fit."
