import math
import queue
import threading
from dataclasses import replace

import numpy as np
import pytest

from myolive import MyoliveError, Recognizer
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.source import Gap, Link, Source, StreamFormat
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Step
from myolive.errors import DeviceError
from tests.recognition.arms import GESTURES, model, perform
from tests.support import until


class Puppet(Source):
    """Delivers the frames, notices or error that a test hands it."""

    def __init__(self):
        self.items, self.closed = queue.Queue(), threading.Event()

    def open(self, stop):
        return StreamFormat("puppet")

    def stream(self, sink, stop):
        while not stop.wait(0.002):
            while not self.items.empty():
                item = self.items.get()
                if isinstance(item, Exception):
                    raise item
                sink.write(item) if isinstance(item, np.ndarray) else sink.notify(item)

    def close(self):
        self.closed.set()


@pytest.fixture
def engine():
    with Engine(Recognizer(model())) as engine:
        yield engine


def next_gesture_event(events):
    while (event := events.get(20)).type == "status":
        pass
    return event


@pytest.fixture
def holding(engine):
    """The engine's events and source, in the middle of a fist."""
    events, source = engine.subscribe(Event), Puppet()
    engine.start(source)
    source.items.put(perform(["fist"]).emg[:600])
    assert next_gesture_event(events).gesture == "fist"
    return events, source


def test_a_replay_gives_the_recognizers_own_decisions_twice_over(engine):
    recording, messages = perform(), engine.subscribe(Event, Step, Frames)
    engine.start(ReplaySource(recording, math.inf))
    assert engine.wait(30)
    got = messages.drain()
    assert np.array_equal(np.vstack([m.emg for m in got if isinstance(m, Frames)]), recording.emg)
    assert [m.decision for m in got if isinstance(m, Step)] == Recognizer(model()).push(recording.emg)
    engine.start(ReplaySource(recording, math.inf))
    assert engine.wait(30)
    events = [m for m in got + messages.drain() if isinstance(m, Event)]
    assert [e.seq for e in events] == list(range(1, len(events) + 1))
    assert tuple(e.gesture for e in events if e.type == "start") == GESTURES * 2
    assert all(e.time == e.sample / 200 for e in events)
    assert [e.duration for e in events if e.type == "end"] == pytest.approx([2] * 8, abs=0.35)


@pytest.mark.parametrize(
    ("act", "reason"),
    [
        (lambda engine, source: engine.stop(), "stopped"),
        (lambda engine, source: engine.start(Puppet()), "stopped"),
        (lambda engine, source: engine.set_recognizer(Recognizer(model("knn"))), "model_changed"),
        (lambda engine, source: source.items.put(Link("reconnecting")), "interrupted"),
        (lambda engine, source: source.items.put(Gap(500)), "interrupted"),
        (lambda engine, source: source.items.put(DeviceError("Gone.")), "stopped"),
    ],
)
def test_every_start_gets_its_end(engine, holding, act, reason):
    events, source = holding
    assert engine.subscribe(Event).status.active.gesture == "fist"
    act(engine, source)
    end = next_gesture_event(events)
    assert (end.type, end.gesture, end.reason, engine.status.active) == ("end", "fist", reason, None)


def test_a_short_gap_is_bridged_and_counted(engine, holding):
    events, source = holding
    source.items.put(Gap(10))
    source.items.put(perform(["fist"]).emg[610:])
    end = next_gesture_event(events)
    assert (end.reason, end.time, engine.meter.lost) == ("released", (end.sample + 10) / 200, 10)


def test_a_failure_is_announced_raised_and_closes_the_source(engine, holding):
    events, source = holding
    source.items.put(DeviceError("Gone."))
    with pytest.raises(DeviceError, match="Gone"):
        engine.wait(20)
    last = events.drain()[-1]
    assert (last.status.state, last.message, source.closed.is_set()) == ("failed", "Gone.", True)


def test_a_model_for_another_rate_is_refused(engine):
    engine.start(ReplaySource(replace(perform(), rate=1000)))
    with pytest.raises(MyoliveError, match="1000 Hz but the model is for 200 Hz"):
        engine.wait(20)


def test_learning_while_running_announces_the_new_gesture(engine, holding):
    with engine.adjusting() as recognizer:
        recognizer.learn(perform(["open"]))
    end, status = holding[0].drain()
    assert (end.reason, status.status.gestures) == ("model_changed", (*GESTURES, "open"))


def test_stalled_subscribers_delay_nobody(engine):
    dropping, closing = (engine.subscribe(Step, capacity=3, overflow=policy) for policy in ("drop", "close"))
    events, source = engine.subscribe(Event), Puppet()
    engine.start(source)
    source.items.put(perform().emg)
    assert tuple(next_gesture_event(events).gesture for _ in range(8))[::2] == GESTURES
    assert dropping.dropped > 100
    assert (closing.overflowed, [step.sample for step in closing]) == (True, [40, 60, 80])


def test_a_dead_pod_is_announced(engine):
    events, recording = engine.subscribe(Event), perform(["rest"])
    recording.emg[:, 4] = 0
    engine.start(ReplaySource(recording, math.inf))
    engine.wait(20)
    assert any("channel 5" in event.message and event.status.bad_channels == (4,) for event in events.drain())


@pytest.mark.parametrize("change", ["a watcher joins", "the model goes"])
def test_frames_do_not_wait_for_a_decision_that_nobody_waits_for(engine, change):
    source = Puppet()
    engine.start(source)
    source.items.put(perform().emg[:40])
    until(lambda: engine.meter.received == 40 and engine._run.ring.shortfall() == 20)
    engine.subscribe(Frames) if change == "a watcher joins" else engine.set_recognizer(None)
    source.items.put(perform().emg[40:44])
    until(lambda: engine.meter.received == 44)
