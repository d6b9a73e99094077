import math

import pytest

from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import IDLE, Arm
from myolive.calibration.retraining import retrain
from myolive.engine.core import Engine
from myolive.engine.teaching import Teacher
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.models import load_model
from tests.calibration.wearer import calibrated, heard


@pytest.fixture
def profile():
    return calibrated("me")


@pytest.fixture
def engine(profile):
    with Engine(Recognizer(profile.load_model())) as engine:
        yield engine


@pytest.fixture
def teacher(engine):
    teacher = Teacher(engine)
    yield teacher
    teacher.close()


def make(engine, *gestures):
    """Then reach for the mouse."""
    script = [*(step for gesture in gestures for step in (("rest", 2), (gesture, 2))), ("rest", 1.5), (IDLE, 2)]
    engine.start(ReplaySource(Arm(seed=5).perform(script), math.inf))
    assert engine.wait(60)


def test_the_attempt_is_the_last_gesture(engine, teacher):
    make(engine, "fist", "extension")
    attempt = teacher.last_attempt()
    assert attempt.heard == "extension"
    assert [span.label for span in attempt.labelled("x").spans()] == ["rest", "x", "rest"]
    assert (attempt.stop - attempt.start) / 200 == pytest.approx(2.3, abs=0.6)


def test_there_is_no_attempt_without_a_gesture_from_this_source(engine, teacher):
    assert teacher.last_attempt() is None
    make(engine, "fist")
    engine.start(ReplaySource(Arm().perform([("rest", 3)]), math.inf))
    assert engine.wait(60)
    assert teacher.last_attempt() is None


def test_a_missed_gesture_is_found_by_its_effort(engine, teacher):
    engine.set_recognizer(None)
    make(engine, "ulnar")
    attempt = teacher.last_attempt()
    assert attempt.heard is None
    assert (attempt.stop - attempt.start) / 200 == pytest.approx(2.3, abs=0.6)


def test_a_correction_is_learned_kept_retrained_from_and_undone(engine, teacher, profile):
    make(engine, "fist", "ulnar")
    assert (
        teacher.teach(teacher.last_attempt(), " Ulnar", profile).result() == "Learned that as ulnar, and kept it in me."
    )
    assert "ulnar" in engine.status.gestures and abs(engine.recognizer.rotation) <= 0.5
    assert heard(load_model("me"), ["fist", "ulnar"]) == ["fist", "ulnar"]
    assert "ulnar" in retrain(profile, "lda").gestures

    assert teacher.can_undo
    teacher.undo().result()
    assert "ulnar" not in (*engine.status.gestures, *load_model("me").gestures, *retrain(profile, "lda").gestures)
    with pytest.raises(InputError, match="no correction to undo"):
        teacher.undo().result()


def test_a_false_start_can_be_taught_as_rest(engine, teacher):
    make(engine, "open")
    assert "ignore" in teacher.teach(teacher.last_attempt(), "rest").result()
    assert heard(engine.recognizer.model, ["open", "fist"]) == ["fist"]


def test_undo_does_not_outlive_the_model(engine, teacher, profile):
    make(engine, "ulnar")
    teacher.teach(teacher.last_attempt(), "ulnar").result()
    engine.set_recognizer(Recognizer(profile.load_model()))
    assert not teacher.can_undo
