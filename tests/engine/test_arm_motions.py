import math
from dataclasses import replace

import pytest

from myolive import MyoliveError, Recognizer, read_recording
from myolive.acquisition.replay import ReplaySource
from myolive.calibration.scoring import heard_in
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import LockSettings
from myolive.engine.live.messages import Event
from myolive.engine.live.warning import NO_MOTION
from myolive.engine.teaching.teacher import Teacher
from myolive.storage.writing import write_recording
from tests.recognition.arms import model as poses
from tests.recognition.motions.test_arm_motions import SWIPES, model, perform


def replay(engine, recording):
    messages = engine.subscribe(Event)
    engine.start(source := ReplaySource(recording, math.inf))
    assert engine.wait(60)
    return source, messages.drain()


def test_a_written_recording_replays_its_motions_through_the_lock(tmp_path):
    write_recording(perform(["swipe left", "swipe up", "swipe right"], pause=0.5), tmp_path / "take.csv")
    with Engine(Recognizer(model(*SWIPES))) as engine:
        engine.lock.set(LockSettings("swipe up", 5))
        source, events = replay(engine, read_recording(tmp_path / "take.csv"))
        assert source.imu_wanted and engine.status.brief == SWIPES
    assert [(event.gesture, event.withheld) for event in events if event.type == "start"] == [
        ("swipe left", True),
        ("swipe up", True),
        ("swipe right", False),
    ]
    assert NO_MOTION not in [event.message for event in events]


def test_it_says_once_that_no_motion_comes():
    with Engine(Recognizer(model(*SWIPES))) as engine:
        _, events = replay(engine, replace(perform(SWIPES[:2]), motion=None))
    assert [event.message for event in events].count(NO_MOTION) == 1


def test_a_model_of_poses_leaves_the_sensor_off_and_cannot_be_taught_a_motion_without_it():
    with Engine(Recognizer(poses())) as engine:
        teacher = Teacher(engine)
        source, _ = replay(engine, perform(["fist", "punch"]))
        assert not source.imu_wanted
        with pytest.raises(MyoliveError, match="no clear motion"):
            teacher.teach(teacher.last_attempt(), "punch").result()
        teacher.close()


def test_a_missed_motion_is_taught_and_taken_back():
    with Engine(Recognizer(model(*SWIPES[:2]))) as engine:
        teacher = Teacher(engine)
        replay(engine, perform(["swipe down"]))
        assert "only one example" in teacher.teach(teacher.last_attempt(), "swipe down").result()
        assert heard_in(Recognizer(engine.recognizer.model), perform(["swipe down"], seed=7)) == ("swipe down",)
        teacher.undo().result()
        assert engine.status.arm_motions == SWIPES[:2]
        teacher.close()
