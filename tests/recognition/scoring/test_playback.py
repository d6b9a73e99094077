from dataclasses import replace

import numpy as np
import pytest

import myolive
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Step
from myolive.recognition.scoring.playback import play
from myolive.recognition.scoring.windows import score_windows


@pytest.fixture(scope="module")
def model():
    return myolive.train([Arm().perform(calibration_script(["fist", "flexion"]))])


@pytest.fixture(scope="module")
def fist():
    """It is still held when the recording ends."""
    return Arm(seed=1).perform([("rest", 2), ("fist", 5)])


def events(decisions):
    return [event for decision in decisions for event in decision.events]


@pytest.mark.parametrize(("lost", "holds"), [(0, 1), (4, 1), (100, 1), (101, 2)])
def test_only_a_long_gap_ends_a_gesture_and_every_start_has_its_end(model, fist, lost, holds):
    found = events(play(myolive.Recognizer(model), replace(fist, gaps={900: lost})))
    assert [(event.type, event.gesture) for event in found] == [("start", "fist"), ("end", "fist")] * holds


def test_the_decisions_are_those_of_the_engine(model, fist):
    lossy = replace(fist, gaps={**dict.fromkeys(range(50, 700, 18), 2), 900: 300, 1100: 0})
    with Engine(myolive.Recognizer(model)) as engine:
        steps = engine.subscribe(Step)
        engine.start(ReplaySource(lossy, speed=np.inf))
        engine.wait()
    played = play(myolive.Recognizer(model), lossy)
    assert len(played) > 40
    assert [(d.sample, d.probabilities, d.gesture) for d in played] == [
        (step.sample, step.decision.probabilities, step.decision.gesture) for step in steps
    ]


def test_frames_are_counted_from_the_start_of_each_recording(model, fist):
    recognizer = myolive.Recognizer(model)
    recognizer.push(fist.emg[:1007])
    decisions = play(recognizer, fist)
    start, end = events(decisions)
    assert decisions[0].sample == model.window
    assert 400 < start.sample < 600
    assert end.sample == len(fist.emg)


def test_lost_frames_count_toward_the_pace_of_decisions(model, fist):
    lossy = replace(fist, gaps=dict.fromkeys(range(18, len(fist.emg), 18), 6))
    seconds = (len(fist.emg) + sum(lossy.gaps.values())) / fist.rate
    assert len(play(myolive.Recognizer(model), lossy)) == pytest.approx(10 * seconds, abs=3)


def test_a_run_up_is_heard_but_its_windows_are_not_scored(model, fist):
    clip = fist.cut(400, 1000)
    decisions = play(myolive.Recognizer(model), clip, run_up=fist.emg[:400])
    whole = play(myolive.Recognizer(model), fist.cut(0, 1000))
    assert [(d.sample + 400, d.probabilities) for d in decisions] == [(d.sample, d.probabilities) for d in whole]
    assert score_windows(decisions, clip.labels, model.window).total() == 29
