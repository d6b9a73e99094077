"""The engine: one thread fills the ring buffer, one drains it through the recognizer to the subscribers."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

import numpy as np

from myolive.acquisition.motion_rows import LatestMotion
from myolive.acquisition.ring import RingBuffer
from myolive.acquisition.source import Gap, Imu, Link, LinkQuality, Notice, Source, StreamFormat
from myolive.engine.live.gatekeeper import Gatekeeper
from myolive.engine.live.lock import describe_lock, lacks
from myolive.engine.live.messages import GOOD_LINK, EndReason, Frames, NearMiss, Orientation, Status, Step
from myolive.engine.live.meter import RateMeter
from myolive.engine.live.orientation import Orienter
from myolive.engine.live.publisher import Place, Publisher
from myolive.engine.live.subscription import Overflow, Subscriber, Subscription
from myolive.engine.live.timeline import Timeline, Track
from myolive.engine.live.warning import NO_MOTION, TouchUpAdvice
from myolive.errors import InputError, MyoliveError
from myolive.recognition.features.gaps import LONGEST_BRIDGED_GAP_SECONDS
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.log import unexpected
from myolive.storage.remembered_arm import Arm

_BUFFER_SECONDS = 30
_STOP_SECONDS = 0.9


class _Run:
    """One source, from start to stop."""

    def __init__(self, source: Source, track: Track) -> None:
        self.source, self.track = source, track
        self.stop, self.done = threading.Event(), threading.Event()
        self.ring: RingBuffer | None = None
        self.motion = LatestMotion()
        self.error: Exception | None = None

    def halt(self) -> None:
        self.stop.set()
        if self.ring:
            self.ring.close()


class Engine:
    """Runs one source at a time; subscribers outlive sources and models. Every method is safe from any thread.

    Without a recognizer it only passes frames on. `name` is empty unless it is one of a Bands. `lock` decides which
    gestures get out, and `orienter` follows the arm.
    """

    def __init__(self, recognizer: Recognizer | None = None) -> None:
        self.recognizer = recognizer
        self.name = ""
        self.meter = RateMeter()
        self._run: _Run | None = None
        self.orienter = Orienter(wake=self._rouse)
        self._publisher = Publisher(Status(**_known_to(recognizer)), self.now)
        self.lock = Gatekeeper(self._publisher, self.vibrate)
        self.logbook, self._announce = self._publisher.logbook, self._publisher.announce
        self._advice = TouchUpAdvice()
        self._recognizing = threading.RLock()  # never taken while publishing
        self._switching = threading.RLock()

    @property
    def source(self) -> Source | None:
        return self._run.source if self._run else None

    @property
    def status(self) -> Status:
        return self._publisher.status

    @property
    def seq(self) -> int:
        """The number of its latest event."""
        return self._publisher.seq

    def now(self) -> Place:
        """Where the signal has got to."""
        return self._place(self.meter.received)

    def subscribe(
        self,
        *kinds: type,
        capacity: int = 4096,
        overflow: Overflow = "drop",
        wake: Callable[[], object] | None = None,
        patient: bool = False,
    ) -> Subscription:
        """Messages of these kinds from now on. `wake` runs on the engine thread and must return at once.

        An armband sends IMU readings only while someone subscribes to Imu or Orientation. A `patient` subscriber
        gets frames and readings in a batch at each decision, which costs far less than getting each as it comes.
        """
        subscription = Subscription(kinds, capacity, overflow, wake, patient)
        self.attach(subscription)
        return subscription

    def attach(self, subscriber: Subscriber) -> None:
        self._publisher.attach(subscriber)
        self._rouse()

    def join(self, name: str, timeline: Timeline) -> None:
        """Become one of several bands, at once or while running; see Bands."""
        with self._recognizing:
            self.name, self.logbook.band, self._publisher.timeline = name, name, timeline
            if (run := self._run) and not run.done.is_set():
                reached = self.now().time
                run.track.end()
                run.track = run.track.moved_to(timeline if name else None, reached, self.status.format)

    def start(self, source: Source) -> None:
        """Stop the current source and begin on this one. Connecting happens in the background."""
        with self._switching:
            self.stop()
            with self._recognizing:
                self._run = run = _Run(source, self._new_track(source))
                self.meter = RateMeter()
                self.orienter.restart()
                fresh = {"format": None, "battery": None, "bad_channels": (), "link": GOOD_LINK}
                self.lock.announce_shut("", Place(0, run.track.offset), state="connecting", **fresh)
                self._ask_for_imu(source)
                source.say = partial(self._say, run)
                source.taught = lambda: self.status.gestures
            threading.Thread(target=self._acquire, args=(run,), name="myolive-source", daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the source has ended, after waiting for that. Raises what made it fail."""
        run = self._run
        if not self.ended(timeout):
            return False
        if run and run.error:
            raise run.error
        return True

    def ended(self, timeout: float | None = None) -> bool:
        """Whether the source has ended, in whatever way, after waiting for that."""
        run = self._run
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        # In slices, because Ctrl-C cannot interrupt a wait on Windows.
        while run and not run.done.wait(max(0.0, min(0.25, deadline - time.monotonic()))):
            if time.monotonic() >= deadline:
                return False
        return True

    def halt(self) -> None:
        """Tell the source to end, without waiting for it."""
        if run := self._run:
            run.halt()

    def stop(self) -> None:
        """End the source and any active gesture, within a second."""
        with self._switching:
            if run := self._run:
                run.halt()
                run.done.wait(_STOP_SECONDS)
                self._conclude(run)

    def close(self) -> None:
        """Stop, and let every subscriber read to its end."""
        self.stop()
        for subscriber in self._publisher.subscribers:
            subscriber.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def vibrate(self, length: int = 1) -> None:
        if source := self.source:
            source.vibrate(length)

    def set_arm(self, arm: Arm | None) -> None:
        """For the feeds to report."""
        if arm != self.status.arm:
            self._announce("", arm=arm) if self._publisher.subscribers else self._publisher.amend(arm=arm)

    def set_recognizer(self, recognizer: Recognizer | None) -> None:
        """Swap the model, ending any active gesture first."""
        with self._recognizing:
            if recognizer and self.status.format and self._run and not self._run.done.is_set():
                _check_fit(recognizer, self.status.format)
            self._end_gesture("model_changed")
            if recognizer:
                recognizer.finish()
            self.recognizer, badly = recognizer, bool(recognizer and recognizer.needs_touch_up)
            self._announce_model(self.lock.announce_shut, "Model changed.", bad_channels=(), needs_touch_up=badly)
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
                if self.recognizer and self.status.needs_touch_up and not self.recognizer.needs_touch_up:
                    self._advice.mended(self.recognizer)
                    self._announce("", needs_touch_up=False)
                if any(value != getattr(self.status, name) for name, value in _known_to(self.recognizer).items()):
                    self._end_gesture("model_changed")
                    self._announce_model(self._announce, "Gestures changed.")

    def _new_track(self, source: Source) -> Track:
        return self._publisher.timeline.begin(source) if self.name else Track(source)

    def _say(self, run: _Run, sentence: str) -> None:
        if not run.stop.is_set():
            self._announce(sentence)

    def _acquire(self, run: _Run) -> None:
        drainer = None
        try:
            try:
                stream = run.source.open(run.stop)
                run.track.opened(stream)
                lossless = not stream.paced or run.track.in_step
                ring = RingBuffer(round(_BUFFER_SECONDS * stream.rate), stream.channels, lossless)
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
            while (item := ring.read(self._most_frames(run, stream), self._frames_wanted())) is not None:
                self._ask_for_imu(run.source)
                if not stream.paced:
                    for subscriber in self._publisher.subscribers:
                        subscriber.wait_for_room(run.stop)
                if isinstance(item, np.ndarray):
                    sample, track = self.meter.received + len(item), run.track
                    offset = track.place(sample, (sample + self.meter.lost) / stream.rate, stream.rate, run.stop)
                with self._recognizing:
                    if run.done.is_set() or (run.stop.is_set() and not stream.paced):
                        return
                    if isinstance(item, np.ndarray):
                        track.offset = offset
                        self._take_frames(item, run.motion.beside(len(item), stream.rate))
                    else:
                        self._take_notice(item, run, stream.rate)
        except Exception as error:
            run.error = error
            run.halt()

    def _most_frames(self, run: _Run, stream: StreamFormat) -> int:
        """Bands that keep in step take turns a decision at a time, so that their events come in order."""
        recognizer = self.recognizer
        return max(1, recognizer.frames_to_decision if recognizer and run.track.in_step else round(stream.rate))

    def _frames_wanted(self) -> int:
        """Waking costs more than a decision does, so unless someone watches the signal, sleep until one is due."""
        watched = any(not each.patient for each in self._subscribers_to(Frames, Imu, Orientation))
        return 0 if watched or not (recognizer := self.recognizer) else recognizer.frames_to_decision

    def _ask_for_imu(self, source: Source) -> None:
        needed = self.orienter.needs_readings or bool(self.status.arm_motions)
        source.imu_wanted = needed or any(self._subscribers_to(Imu, Orientation))

    def _subscribers_to(self, *kinds: type) -> Iterator[Subscriber]:
        return (each for each in self._publisher.subscribers if not (each.closed or set(kinds).isdisjoint(each.kinds)))

    def _rouse(self) -> None:
        if run := self._run:
            self._ask_for_imu(run.source)
            if run.ring:
                run.ring.rouse()

    def _conclude(self, run: _Run) -> None:
        with self._recognizing:
            if run.done.is_set():
                return
            self._end_gesture("stopped")
            if self.meter.received:
                self.logbook.sum_up(self.meter)
            if run.error:
                self.logbook.failure(run.error)
                known = isinstance(run.error, MyoliveError)
                self.lock.announce_shut(str(run.error) if known else unexpected(run.error), state="failed")
            else:
                self.lock.announce_shut("", state="stopped")
            run.track.end()
            run.done.set()

    def _take_frames(self, frames: np.ndarray, motion: np.ndarray | None) -> None:
        # Rows without readings keep the recognizer from logging what the status will say.
        rows = np.full((len(frames), 6), np.nan) if motion is None and self.status.arm_motions else motion
        decisions = self.recognizer.push(frames, rows) if self.recognizer else []
        self.meter.count(len(frames))
        self.logbook.follow(self.meter)
        self._publisher.publish(Frames(frames, *self.now(), motion))
        for decision in decisions:
            assert self.recognizer
            place = self._place(self.meter.received - (self.recognizer.sample - decision.sample))
            self.lock.pass_on(decision.events, place)
            self._publisher.publish(Step(decision, *place))
            if decision.events and (held := self.status.active) and not held.withheld:
                self.orienter.hear(str(held.gesture))
            if (bad := decision.bad_channels) != self.status.bad_channels:
                self._announce(_describe_channels(bad), place, bad_channels=bad)
            if decision.held_back:
                self._publisher.publish(NearMiss(*decision.held_back, *place, time.time()))
        if decisions and self.recognizer and (badly := self.recognizer.needs_touch_up) != self.status.needs_touch_up:
            self._announce(self._advice.message(self.recognizer), needs_touch_up=badly)
        if decisions and self.recognizer and (lacking := self.recognizer.lacks_motion) != self.status.lacks_motion:
            self._announce(NO_MOTION if lacking else "", lacks_motion=lacking)

    def _take_notice(self, notice: Notice, run: _Run, rate: float) -> None:
        if isinstance(notice, Imu):
            run.motion.note(notice)
            self._take_reading(notice)
        elif isinstance(notice, Gap):
            run.track.skip(notice, rate)
            if notice.jump or notice.lost > LONGEST_BRIDGED_GAP_SECONDS * rate:
                self._end_gesture("interrupted")
            elif self.recognizer:
                self.recognizer.interrupt(notice.lost)
            self.meter.lost += notice.lost
            self._publisher.publish(notice)
        elif isinstance(notice, Link):
            if lost := notice.state != "streaming":
                run.track.lose_link()
                self._end_gesture("interrupted")
            announce = self.lock.announce_shut if lost else self._announce
            announce(notice.message, state=notice.state, link=GOOD_LINK)
        elif isinstance(notice, LinkQuality):
            self._announce(notice.message, link=notice)
        elif notice.percent != self.status.battery:
            self._announce(f"Battery at {notice.percent}%.", battery=notice.percent)

    def _take_reading(self, reading: Imu) -> None:
        self._publisher.publish(reading)
        orienter = self.orienter
        if angles := orienter.angles(reading):
            self._publisher.publish(
                Orientation(*angles, reading, *self.now(), orienter.centrings, orienter.x_direction)
            )

    def _end_gesture(self, reason: EndReason) -> None:
        if self.recognizer:
            self.lock.pass_on(self.recognizer.finish(), self.now(), reason)

    def _announce_model(self, announce: Callable[..., None], message: str, **changes: Any) -> None:
        known, lock = _known_to(self.recognizer), self.status.lock
        if lock and known["gestures"] and lacks(known["gestures"], lock.gesture):
            message = f"{message} {describe_lock(lock, known['gestures'])}"
        announce(message, **known, **changes)

    def _place(self, sample: int) -> Place:
        stream, offset = self.status.format, self._run.track.offset if self._run else 0.0
        return Place(sample, offset + ((sample + self.meter.lost) / stream.rate if stream else 0.0))


def _known_to(recognizer: Recognizer | None) -> dict[str, Any]:
    """The fields of the status that come from the model."""
    model = recognizer.model if recognizer else None
    if not model:
        return {"gestures": (), "brief": (), "arm_motions": ()}
    brief = tuple(name for name in model.gestures if name in (*model.brief, *model.arm_motions))
    return {"gestures": model.gestures, "brief": brief, "arm_motions": model.arm_motions}


def _check_fit(recognizer: Recognizer, stream: StreamFormat) -> None:
    recognizer.model.check_signal(stream.channels, stream.rate, stream.rectified, f"the {stream.name}")


def _describe_channels(bad: tuple[int, ...]) -> str:
    if not bad:
        return "All channels are back."
    return f"No usable signal on channel {', '.join(str(channel + 1) for channel in bad)}; check the band's fit."
