import logging
import math

import pytest

from myolive.acquisition.replay import ReplaySource
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import LockSettings
from myolive.engine.live.messages import Event, NearMiss
from myolive.engine.live.warning import GOING_BADLY
from myolive.feed.events import Translator
from tests.engine.scripted import Scripted
from tests.recognition.arms import model, perform


@pytest.fixture
def engine():
    with Engine(Scripted(model())) as engine:
        yield engine


def play(engine, *gestures):
    engine.start(ReplaySource(perform(gestures or ["rest"]), math.inf))
    assert engine.wait(30)


def test_the_remedy_is_offered_once_and_again_only_after_a_lesson(engine):
    events = engine.subscribe(Event)
    translator = Translator(events.status, frozenset())

    def go(badly):
        engine.recognizer.needs_touch_up = badly
        play(engine)
        sent = [each for event in events.drain() for each in translator.translate(event)]
        return sent[-1].needs_touch_up, sum(each.message == GOING_BADLY for each in sent)

    assert [go(badly) for badly in (False, True, True, False, True)] == [
        *((False, 0), (True, 1), (True, 0), (False, 0), (True, 0))
    ]
    with engine.adjusting() as recognizer:
        recognizer.learn([perform(["fist"])])
    assert not engine.status.needs_touch_up
    assert go(True) == (True, 1)


def test_what_is_held_back_is_published_and_counted_in_the_log(engine, caplog):
    caplog.set_level(logging.DEBUG, "myolive")
    misses = engine.subscribe(NearMiss)
    engine.recognizer.hold_back("fist", "weak")
    play(engine, "ulnar")
    assert [miss.words for miss in misses.drain()] == ["Held back fist: it was too weak"]
    assert "1 held back (weak)" in caplog.text and "1 started" in caplog.text and "ulnar" not in caplog.text


def test_the_lock_is_a_reason_but_not_for_its_own_gesture_or_while_muted(engine):
    misses = engine.subscribe(NearMiss)
    engine.lock.set(LockSettings("fist", None))
    play(engine, "ulnar", "fist", "ulnar")
    with engine.lock.muted():
        play(engine, "ulnar")
    assert [miss[:2] for miss in misses.drain()] == [("ulnar", "locked")]
