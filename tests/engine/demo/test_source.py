import itertools
import math

import pytest

from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.engine.choosing.sources import make_source
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.training.train import train


def first_starts(gestures, count):
    with Engine(Recognizer(train([Arm().perform(calibration_script(gestures))]))) as engine:
        events = engine.subscribe(Event, patient=True)
        engine.start(make_source("sim", math.inf))
        return list(itertools.islice((event for event in events if event.type == "start"), count))


def test_the_arm_goes_on_with_its_script_for_a_model_that_knows_none_of_it():
    assert first_starts(["point", "pronation", "supination"], 1)


def test_the_arm_makes_only_the_gestures_that_the_model_knows():
    starts = first_starts(["fist", "extension"], 6)
    assert [event.gesture for event in starts] == ["fist", "extension"] * 3
    assert starts[-1].time - starts[0].time == pytest.approx(5 * 3.5, abs=0.5)
