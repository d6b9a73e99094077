"""Gestures that are made and over in under a second. All signal here is simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import myolive
from myolive import Recognizer, Recording
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.muscles import flicked
from tests.recognition.arms import GESTURES, model, perform, starts

MIXED = ("fist", "flexion", "extension", "double tap", "snap")
both = pytest.mark.parametrize("classifier", ["lda", "knn"])


@cache
def mixed(classifier="lda"):
    return myolive.train(Arm(0).perform(calibration_script(MIXED, 5)), classifier)


@both
def test_one_model_mixes_holds_and_movements(classifier):
    assert mixed(classifier).brief == ("double tap", "snap")
    decisions = Recognizer(mixed(classifier)).push(perform(MIXED * 2).emg)
    events = [event for decision in decisions for event in decision.events]
    assert [(e.type, e.gesture) for e in events] == [(kind, name) for name in MIXED * 2 for kind in ("start", "end")]
    seconds = {
        end.gesture: (end.sample - start.sample) / 200 for start, end in zip(events[::2], events[1::2], strict=True)
    }
    assert seconds["fist"] > 1.5 > 1 > seconds["snap"]


def clip(name, seed, repetitions=1):
    """Labelled whole, though most of it is rest."""
    return Recording(Arm(seed).perform([("rest", 0.3), (name, 1.2), ("rest", 0.5)] * repetitions).emg, name)


@pytest.mark.parametrize("repetitions", [1, 5])
def test_training_finds_the_gestures_inside_clips(repetitions):
    names = ("snap", "double tap", "rest")
    trained = myolive.train(clip(name, seed, repetitions) for name in names for seed in range(5 // repetitions))
    assert trained.brief == names[:2]
    assert starts(Recognizer(trained), perform(names[:2] * 2)) == names[:2] * 2


def test_a_pose_calibrated_by_holding_is_recognised_when_flicked():
    assert starts(Recognizer(model()), perform([flicked(name) for name in GESTURES])) == GESTURES


@pytest.mark.parametrize("pair", [("snap", "snap"), (flicked("fist"), flicked("fist")), (flicked("fist"), "snap")])
def test_two_gestures_close_together_are_two_events(pair):
    played = Arm(1).perform([("rest", 2), (pair[0], 0.45), ("rest", 0.7), (pair[1], 0.45), ("rest", 2)])
    assert starts(Recognizer(mixed()), played) == tuple(s.label for s in played.spans() if s.label != "rest")


def test_a_raised_arm_is_still_rest():
    arm, recognizer = Arm(1), Recognizer(mixed())
    recognizer.push(arm.frames(400))
    arm.raised = 1
    assert starts(recognizer, arm.perform([("rest", 8), ("snap", 1), ("rest", 3)])) == ("snap",)


@both
def test_resync_noise_and_a_dead_pod(classifier):
    recognizer = Recognizer(mixed(classifier))
    recognizer.resync(perform(["snap"], rotation=3, seed=2))
    assert starts(recognizer, perform(MIXED, rotation=3)) == MIXED
    recognizer = Recognizer(mixed(classifier))
    recognizer.calibrate_rest(Arm(2, noise=5).frames(600))
    emg = perform(MIXED, noise=5).emg
    emg[:, 2] = 0
    assert starts(recognizer, emg) == MIXED


def test_one_repetition_teaches_a_brief_gesture_and_survives_saving(tmp_path):
    recognizer = Recognizer(model())
    recognizer.learn(perform(["snap"], seed=2))
    recognizer.model.save(tmp_path / "m")
    assert starts(Recognizer(myolive.load_model(tmp_path / "m")), perform(["snap"] * 4)).count("snap") >= 3
    assert recognizer.undo()
    assert recognizer.model.brief == ()


def test_chunking_changes_nothing():
    emg, recognizer = perform(MIXED).emg, Recognizer(mixed())
    assert [d for chunk in np.array_split(emg, 97) for d in recognizer.push(chunk)] == Recognizer(mixed()).push(emg)


def test_a_hold_that_begins_with_a_burst_is_not_brief():
    arm = Arm(0)
    recording = arm.perform(calibration_script(["fist"]))
    gain = np.ones(len(recording.emg))
    for _, start, stop in (span for span in recording.spans() if span.label == "fist"):
        gain[start + 140 : stop + 40] = 0.4
    assert myolive.train(replace(recording, emg=np.round(recording.emg * gain[:, None]))).brief == ()
