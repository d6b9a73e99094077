import logging
import math

from myolive.acquisition.replay import ReplaySource
from myolive.cli.terminal.headless import run_headless
from myolive.engine.live.bands import Bands
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import LockSettings
from myolive.feed.settings import FeedSettings
from tests.engine.scripted import Scripted
from tests.recognition.arms import model, perform


def test_the_terminal_gives_the_remedy_and_each_reason_once_and_a_replays_score(caplog, capfd):
    caplog.set_level(logging.INFO, "myolive")
    engine = Engine(recognizer := Scripted(model()))
    recognizer.needs_touch_up = True
    engine.lock.set(LockSettings("fist"))
    run_headless(Bands({"": engine}), {"": ReplaySource(perform(["ulnar"] * 3), math.inf)}, FeedSettings(), ())
    said = [caplog.text.count(words) for words in ("--touchup", "Held back ulnar: the lock", "of 3 labelled gestures")]
    assert said == [1, 1, 1] and '"needs_touch_up": true' in capfd.readouterr().out
