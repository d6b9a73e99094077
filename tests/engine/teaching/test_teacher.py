import math

import pytest

from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import IDLE
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.retraining import rebuilt, retrain
from myolive.calibration.saving import Keeper
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.engine.teaching.teacher import Teacher
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.models import load_model
from myolive.storage.profiles.profile import open_profile
from tests.calibration.wearer import Wearer, calibrated, heard, wait_for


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
    assert "ulnar" in retrain(profile).gestures

    assert teacher.can_undo
    teacher.undo().result()
    assert "ulnar" not in (*engine.status.gestures, *load_model("me").gestures, *retrain(profile).gestures)
    with pytest.raises(InputError, match="no correction to undo"):
        teacher.undo().result()


def test_a_brief_gesture_can_be_taught_by_a_correction(engine, teacher, profile):
    for times in (1, 2, 3, 4):
        make(engine, *["snap"] * times)
        sentence = teacher.teach(teacher.last_attempt(), "click", profile).result()
        assert ("expect some misses" in sentence) == (times == 1)
    assert profile.brief == {"click"}
    assert set(heard(load_model("me"), ["snap", "snap", "snap", "fist"])) == {"click", "fist"}


def test_a_false_start_can_be_taught_as_rest(engine, teacher):
    make(engine, "open")
    assert "ignore" in teacher.teach(teacher.last_attempt(), "rest").result()
    assert heard(engine.recognizer.model, ["open", "fist"]) == ["fist"]


def test_a_correction_goes_onto_a_calibration_made_elsewhere_meanwhile(engine, teacher, profile):
    Wearer(keeper=Keeper(open_profile("me"), Plan(("open", "flexion"), 2))).finish()
    make(engine, "ulnar")
    assert "changed elsewhere" in teacher.teach(teacher.last_attempt(), "ulnar", profile).result()
    assert set(load_model("me").gestures) == set(engine.status.gestures) == {"open", "flexion", "ulnar"}


def test_two_windows_keep_each_others_corrections_also_through_an_undo(engine, teacher, profile):
    with Engine(Recognizer(profile.load_model())) as second:
        other = Teacher(second)
        for its_engine, its_teacher, gesture in ((engine, teacher, "ulnar"), (second, other, "flexion")):
            make(its_engine, gesture)
            its_teacher.teach(its_teacher.last_attempt(), gesture, open_profile("me")).result()
        other.close()
    assert set(profile.gestures) == {"fist", "extension", "ulnar", "flexion"}
    teacher.undo().result()
    assert set(profile.gestures) == set(engine.status.gestures) == {"fist", "extension", "flexion"}


def doing(engine, *gestures):
    """The arm waits until the source that is returned is let go with `pace`."""
    source = SimulatorSource([step for gesture in gestures for step in (("rest", 1), (gesture, 1.5))], math.inf)
    source.pace(0)
    engine.start(source)
    wait_for(lambda: engine.status.state == "streaming")
    return source


def test_what_the_wearer_is_doing_is_ignored_kept_and_undone(engine, teacher, profile):
    assert heard(engine.recognizer.model, ["radial"])
    source, events = doing(engine, "radial"), engine.subscribe(Event)
    run = teacher.ignore(20, profile)
    source.pace(2000)
    wait_for(lambda: run.progress > 0.49)
    assert teacher.ignoring is run and run.seconds_left == pytest.approx(10, abs=0.3)
    assert {event.withheld for event in events.drain() if event.type == "start"} == {True}
    source.pace(4100)
    assert run.outcome.result(60) == "Learned to ignore those 20 seconds, and kept it in me."
    for model in (engine.recognizer.model, load_model("me"), rebuilt(profile, profile.index, Method())):
        assert heard(model, ["radial", "fist"]) == ["fist"]
    teacher.undo().result()
    assert heard(load_model("me"), ["radial"]) and len(profile.index.sessions) == 1


@pytest.mark.parametrize(("gesture", "warned"), [("fist", ["fist"]), (IDLE, [])])
def test_ignoring_ones_own_gesture_is_pointed_out(engine, teacher, profile, gesture, warned):
    source, run = doing(engine, gesture), teacher.ignore(20, profile)
    source.pace(4100)
    sentence = run.outcome.result(60)
    assert [name for name in profile.gestures if name in sentence] == warned
    assert ("may now be missed" in sentence) == bool(warned)
    assert teacher.undo().result() == "Took back what it had last learned to ignore."


@pytest.mark.parametrize(
    ("frames", "way", "words"),
    [(1600, "cancel", "nothing was learned"), (400, "finish", "too short"), (1600, "finish", "8 seconds")],
)
def test_ignoring_can_be_cut_short(engine, teacher, frames, way, words):
    source, run = doing(engine, IDLE), teacher.ignore(60)
    source.pace(frames)
    wait_for(lambda: run.seconds_left < 60.2 - frames / 200)
    getattr(run, way)()
    assert words in str(run.outcome.exception(60) or run.outcome.result())
    assert teacher.can_undo == (words == "8 seconds") and teacher.ignoring is None


@pytest.mark.parametrize(("seconds", "cause"), [(301, "5 to 300"), (math.nan, "5 to 300"), (60, "no signal")])
def test_ignoring_is_refused_when_it_cannot_work(teacher, seconds, cause):
    with pytest.raises(InputError, match=cause):
        teacher.ignore(seconds)


def test_undo_does_not_outlive_the_model(engine, teacher, profile):
    make(engine, "ulnar")
    teacher.teach(teacher.last_attempt(), "ulnar").result()
    engine.set_recognizer(Recognizer(profile.load_model()))
    assert not teacher.can_undo
